/*
 * A read-only view of a DEX. Every accessor is safe on any bytes: what lies outside the file reads as
 * zero or "". That lets boot files be mapped and used without checking them first.
 */
#pragma once

#include "base/bytes.h"
#include "base/error.h"

#define DEX_NO_INDEX UINT32_MAX

/* Offsets in the header. */
enum {
    DEX_CHECKSUM_AT = 8,
    DEX_SIGNATURE_AT = 12,
    DEX_FILE_SIZE_AT = 32,
    DEX_HEADER_SIZE_AT = 36,
    DEX_ENDIAN_TAG_AT = 40,
    DEX_LINK_AT = 44, /* a size, then an offset */
    DEX_MAP_OFFSET_AT = 52,
    DEX_TABLES_AT = 56, /* a count and an offset for each DexTableKind */
    DEX_DATA_AT = 104,  /* a size, then an offset */
    DEX_HEADER_SIZE = 112,
};

enum { DEX_SIGNATURE_SIZE = 20, DEX_CLASS_DEF_SIZE = 32, DEX_CLASS_FLAGS_AT = 4, DEX_CODE_HEADER_SIZE = 16 };

enum {
    ACC_PUBLIC = 0x1,
    ACC_PRIVATE = 0x2,
    ACC_PROTECTED = 0x4,
    ACC_STATIC = 0x8,
    ACC_FINAL = 0x10,
    ACC_SYNCHRONIZED = 0x20,
    ACC_VOLATILE = 0x40,
    ACC_TRANSIENT = 0x80,
    ACC_NATIVE = 0x100,
    ACC_INTERFACE = 0x200,
    ACC_ABSTRACT = 0x400,
    ACC_MIRANDA = 0x8000, /* Dalvik's own mark, undefined in a DEX */
    ACC_CONSTRUCTOR = 0x10000,
    ACC_CLASS_MASK = 0x7611,
    ACC_CLASS_VERIFIED = 0x10000,
    ACC_CLASS_QUICKENED = 0x20000,
};

typedef enum DexTableKind {
    DEX_STRINGS,
    DEX_TYPES,
    DEX_PROTOS,
    DEX_FIELDS,
    DEX_METHODS,
    DEX_CLASSES,
    DEX_N_TABLES,
} DexTableKind;

typedef struct Dex {
    Bytes bytes;
    const uint8_t *tables[DEX_N_TABLES];
    uint32_t counts[DEX_N_TABLES];
    uint32_t last_zero; /* text that starts before this offset ends inside the file */
} Dex;

/* Checks only the magic (any version), `file_size` ≤ the bytes, and that the id tables lie inside. */
bool dex_open(Dex *dex, Bytes bytes, Error *error);

/* The Adler-32 that the header should hold. `bytes` has at least a header. */
uint32_t dex_compute_checksum(Bytes bytes);

static inline uint32_t dex_item_size(DexTableKind table) {
    static const uint8_t sizes[] = {4, 4, 12, 8, 8, DEX_CLASS_DEF_SIZE};
    return sizes[table];
}

static inline const uint8_t *dex_item(const Dex *dex, DexTableKind table, uint32_t index) {
    static const uint8_t nothing[DEX_CLASS_DEF_SIZE];
    return likely(index < dex->counts[table]) ? dex->tables[table] + dex_item_size(table) * index : nothing;
}

static inline uint32_t dex_offset_of(const Dex *dex, const void *inside) {
    return (uint32_t)((const uint8_t *)inside - dex->bytes.data);
}

/* MUTF-8 with a NUL at its end. */
static inline const char *dex_string(const Dex *dex, uint32_t index) {
    uint32_t offset = load_u32(dex_item(dex, DEX_STRINGS, index));
    if (unlikely(offset == 0 || offset >= dex->last_zero))
        return "";
    const uint8_t *text = dex->bytes.data + offset;
    while (*text++ & 0x80) /* the length */
        continue;
    return likely(text <= dex->bytes.data + dex->last_zero) ? (const char *)text : "";
}

static inline const char *dex_descriptor(const Dex *dex, uint32_t type) {
    if (unlikely(type >= dex->counts[DEX_TYPES]))
        return "";
    return dex_string(dex, load_u32(dex_item(dex, DEX_TYPES, type)));
}

typedef struct TypeList {
    const uint8_t *items;
    uint32_t count;
} TypeList;

static inline TypeList dex_type_list(const Dex *dex, uint32_t offset) {
    if (offset == 0 || unlikely(offset > dex->bytes.size - 4))
        return (TypeList){0};
    uint32_t count = load_u32(dex->bytes.data + offset);
    if (unlikely(count > (dex->bytes.size - 4 - offset) / 2))
        return (TypeList){0};
    return (TypeList){dex->bytes.data + offset + 4, count};
}

static inline uint32_t type_list_at(TypeList list, uint32_t position) {
    return load_u16(list.items + 2 * (size_t)position);
}

typedef struct Proto {
    uint32_t shorty, return_type;
    TypeList parameters;
} Proto;

static inline Proto dex_proto(const Dex *dex, uint32_t index) {
    const uint8_t *item = dex_item(dex, DEX_PROTOS, index);
    return (Proto){load_u32(item), load_u32(item + 4), dex_type_list(dex, load_u32(item + 8))};
}

/* A field id or a method id. `type` is a type index for a field and a proto index for a method. */
typedef struct MemberId {
    uint32_t owner, type, name;
} MemberId;

static inline MemberId dex_member_id(const Dex *dex, DexTableKind table, uint32_t index) {
    const uint8_t *item = dex_item(dex, table, index);
    return (MemberId){load_u16(item), load_u16(item + 2), load_u32(item + 4)};
}

typedef struct ClassDef {
    uint32_t type, flags, superclass, interfaces_offset, source_file;
    uint32_t annotations_offset, data_offset, static_values_offset;
} ClassDef;

static inline ClassDef dex_class_def(const Dex *dex, uint32_t index) {
    const uint8_t *item = dex_item(dex, DEX_CLASSES, index);
    /* The upper half of the flags is left out: a boot file's may be written while others link to it. */
    return (ClassDef){load_u32(item),      load_u16(item + 4),  load_u32(item + 8),  load_u32(item + 12),
                      load_u32(item + 16), load_u32(item + 20), load_u32(item + 24), load_u32(item + 28)};
}

/* All 32 bits, with ACC_CLASS_VERIFIED and ACC_CLASS_QUICKENED. */
static inline uint32_t dex_class_flags(const Dex *dex, uint32_t index) {
    return load_u32(dex_item(dex, DEX_CLASSES, index) + DEX_CLASS_FLAGS_AT);
}

typedef enum MemberList {
    STATIC_FIELDS,
    INSTANCE_FIELDS,
    DIRECT_METHODS,
    VIRTUAL_METHODS,
    N_MEMBER_LISTS,
} MemberList;

static inline DexTableKind member_list_table(MemberList list) {
    return list < DIRECT_METHODS ? DEX_FIELDS : DEX_METHODS;
}

/* A cursor over the members of a class, in file order. The last five fields describe the current one. */
typedef struct ClassData {
    Reader reader;
    uint32_t counts[N_MEMBER_LISTS];
    uint32_t n_read; /* from the current list */
    MemberList list;
    uint32_t position, id, flags, code_offset;
} ClassData;

/* Offset 0 gives no members. So do counts that the rest of the file cannot hold, with a failed reader. */
ClassData dex_class_data(const Dex *dex, uint32_t offset);

static ALWAYS_INLINE bool class_data_next(ClassData *data) {
    while (data->n_read == data->counts[data->list]) {
        if (data->list == VIRTUAL_METHODS)
            return false;
        data->list++;
        data->n_read = data->id = 0;
    }
    data->position = data->n_read++;
    data->id += reader_uleb(&data->reader);
    data->flags = reader_uleb(&data->reader);
    data->code_offset = data->list >= DIRECT_METHODS ? reader_uleb(&data->reader) : 0;
    return !data->reader.failed;
}

/* Writes "Lowner;.name:(II)V" or "Lowner;.name:I", cut to fit. Returns `out`. */
const char *dex_member_text(const Dex *dex, DexTableKind table, uint32_t index, char *out, size_t size);
