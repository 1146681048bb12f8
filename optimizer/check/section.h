/* What the parts of the structural check share. */
#pragma once

#include "base/bitset.h"
#include "optimizer/bounds.h"
#include "optimizer/check/check.h"

/* The first six are numbered like DexTableKind. */
typedef enum SectionKind {
    STRING_IDS,
    TYPE_IDS,
    PROTO_IDS,
    FIELD_IDS,
    METHOD_IDS,
    CLASS_DEFS,
    HEADER,
    MAP_LIST,
    TYPE_LISTS,
    ANNOTATION_SET_LISTS,
    ANNOTATION_SETS,
    CLASS_DATA,
    CODE_ITEMS,
    STRING_DATA,
    DEBUG_INFO,
    ANNOTATIONS,
    ENCODED_ARRAYS,
    ANNOTATION_DIRECTORIES,
    N_SECTION_KINDS,
} SectionKind;

/* Each is checked by one thread, and read by others only in a later wave. */
typedef struct Section {
    bool present;
    uint32_t offset, count;
    uint32_t limit;    /* where the next section starts, or the size of the file */
    uint64_t *starts;  /* of its items, from `offset` */
    uint64_t *seen;    /* for the rule of this section: names, code items or classes met before */
    uint64_t n_listed; /* types walked through, against MAX_LISTED_TYPES */
    bool has_encoded_nul, shares_code;
    Error error;
} Section;

typedef struct Checker {
    const Dex *dex;
    const Profile *profile;
    Section sections[N_SECTION_KINDS];
} Checker;

/* The item being checked. A rule leaves `reader` at its end. */
typedef struct Item {
    const Checker *checker;
    const Dex *dex;
    Section *section;
    uint32_t index;
    Reader reader;
} Item;

typedef bool ItemRule(Item *item);

typedef struct SectionType {
    uint16_t map_type;
    const char *name;
    ItemRule *rule;
    uint8_t alignment;
    uint8_t wave; /* after those whose items it points at */
    bool is_pointed_at;
} SectionType;

extern const SectionType section_types[N_SECTION_KINDS];

#define item_fault(item, ...) error_refuse(&(item)->section->error, __VA_ARGS__)

COLD bool item_bad_index(Item *item, DexTableKind table, uint32_t index);
COLD bool item_bad_offset(Item *item, SectionKind kind, uint32_t offset);

static inline bool check_index(Item *item, DexTableKind table, uint32_t index) {
    return likely(index < item->dex->counts[table]) || item_bad_index(item, table, index);
}

static inline bool check_optional_index(Item *item, DexTableKind table, uint32_t index) {
    return index == DEX_NO_INDEX || check_index(item, table, index);
}

static inline bool check_offset(Item *item, SectionKind kind, uint32_t offset) {
    const Section *section = &item->checker->sections[kind];
    bool inside = offset >= section->offset && offset < section->limit;

    return likely(inside && bitset_has(section->starts, offset - section->offset)) ||
           item_bad_offset(item, kind, offset);
}

static inline bool check_optional_offset(Item *item, SectionKind kind, uint32_t offset) {
    return offset == 0 || check_offset(item, kind, offset);
}

/* Allocates `section->seen` on first use. */
bool item_need_seen(Item *item, size_t n_bits);
bool item_count_listed(Item *item, uint32_t n_types);

/* A count and as many entries. Android wants room for one entry even in an empty list. */
const uint8_t *item_take_list(Item *item, uint32_t entry_size, uint32_t *count);

/* check-header.c */
bool check_header(Dex *dex, Bytes bytes, const Profile *profile, Error *error);
bool check_map(Checker *checker, Error *error);
ItemRule check_header_item, check_map_item;

/* check-ids.c */
ItemRule check_string_data, check_string_id, check_type_id, check_type_list, check_proto_id, check_field_id,
    check_method_id;

/* check-classes.c */
ItemRule check_class_def, check_class_data, check_code_item, check_debug_info;

/* check-annotations.c */
ItemRule check_encoded_array, check_annotation, check_annotation_set, check_annotation_set_list,
    check_annotation_directory;
uint32_t annotation_directory_owner(const Dex *dex, uint32_t offset);
