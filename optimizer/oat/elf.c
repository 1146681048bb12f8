#include "optimizer/oat/elf.h"

#include <elf.h>

/* ART writes at most eight segments and six symbols. */
enum { MAX_SEGMENTS = 64, MAX_SYMBOLS = 4096 };

typedef struct Elf {
    Bytes file, segments;
    bool wide;
} Elf;

typedef struct Segment {
    uint64_t type, offset, address, size;
} Segment;

typedef struct Symbols {
    Bytes table, names;
} Symbols;

static uint64_t load_field(const uint8_t *at, size_t size) {
    return size == 8 ? load_u64(at) : size == 4 ? load_u32(at) : load_u16(at);
}

/* The size of an ELF structure, and one of its members, in the class of the file. */
#define SIZE_OF(elf, Type) ((elf)->wide ? sizeof(Elf64_##Type) : sizeof(Elf32_##Type))
#define LOAD(at, Type, member) load_field((at) + offsetof(Type, member), sizeof((Type *)0)->member)
#define FIELD(elf, at, Type, member) \
    ((elf)->wide ? LOAD(at, Elf64_##Type, member) : LOAD(at, Elf32_##Type, member))

static Segment segment_at(const Elf *elf, size_t offset) {
    const uint8_t *at = elf->segments.data + offset;
    return (Segment){FIELD(elf, at, Phdr, p_type), FIELD(elf, at, Phdr, p_offset),
                     FIELD(elf, at, Phdr, p_vaddr), FIELD(elf, at, Phdr, p_filesz)};
}

/* The bytes of the file from `address` to the end of its segment. */
static Bytes bytes_at_address(const Elf *elf, uint64_t address) {
    for (size_t offset = 0; offset < elf->segments.size; offset += SIZE_OF(elf, Phdr)) {
        Segment segment = segment_at(elf, offset);
        uint64_t inside = address - segment.address;
        if (segment.type == PT_LOAD && address >= segment.address && inside < segment.size)
            return bytes_slice(bytes_slice(elf->file, segment.offset, segment.size), inside,
                               segment.size - inside);
    }
    return (Bytes){0};
}

static Bytes dynamic_table(const Elf *elf, Bytes dynamic, uint64_t wanted) {
    Reader reader = reader_at(dynamic, 0);

    for (const uint8_t *entry; (entry = reader_take(&reader, SIZE_OF(elf, Dyn)));) {
        uint64_t tag = FIELD(elf, entry, Dyn, d_tag);
        if (tag == wanted)
            return bytes_at_address(elf, FIELD(elf, entry, Dyn, d_un.d_ptr));
        if (tag == DT_NULL)
            break;
    }
    return (Bytes){0};
}

static bool find_symbols(const Elf *elf, Symbols *symbols, Error *error) {
    Bytes dynamic = {0};

    for (size_t offset = 0; offset < elf->segments.size; offset += SIZE_OF(elf, Phdr)) {
        Segment segment = segment_at(elf, offset);
        if (segment.size && !bytes_contain(elf->file, segment.offset, segment.size))
            return error_refuse(error, "the ELF file is cut short: a segment ends past its %zu bytes",
                                elf->file.size);
        if (segment.type == PT_DYNAMIC)
            dynamic = bytes_slice(elf->file, segment.offset, segment.size);
    }

    /* The second word of the hash table is the number of symbols. */
    Reader hash = reader_at(dynamic_table(elf, dynamic, DT_HASH), 4);
    uint64_t count = reader_u32(&hash);
    symbols->table = bytes_slice(dynamic_table(elf, dynamic, DT_SYMTAB), 0,
                                 MIN(count, (uint64_t)MAX_SYMBOLS) * SIZE_OF(elf, Sym));
    symbols->names = dynamic_table(elf, dynamic, DT_STRTAB);
    return true;
}

static const uint8_t *locate_symbol(const Elf *elf, const Symbols *symbols, const char *name,
                                    size_t n_bytes) {
    Bytes wanted = {(const uint8_t *)name, strlen(name) + 1};
    Reader reader = reader_at(symbols->table, 0);

    for (const uint8_t *symbol; (symbol = reader_take(&reader, SIZE_OF(elf, Sym)));)
        if (bytes_equal(bytes_slice(symbols->names, FIELD(elf, symbol, Sym, st_name), wanted.size), wanted))
            return bytes_slice(bytes_at_address(elf, FIELD(elf, symbol, Sym, st_value)), 0, n_bytes).data;
    return NULL;
}

static bool read_header(Elf *elf, Bytes file, Error *error) {
    if (!is_elf(file))
        return error_refuse(error, "not an OAT file: it does not start as an ELF file");
    if (file.size < sizeof(Elf64_Ehdr))
        return error_refuse(error, "the ELF file is cut short: %zu bytes cannot hold its header", file.size);

    *elf = (Elf){.file = file, .wide = file.data[EI_CLASS] == ELFCLASS64};
    if ((!elf->wide && file.data[EI_CLASS] != ELFCLASS32) || file.data[EI_DATA] != ELFDATA2LSB ||
        FIELD(elf, file.data, Ehdr, e_type) != ET_DYN)
        return error_refuse(error, "not an OAT file: it is no little-endian ELF shared object");

    uint64_t count = FIELD(elf, file.data, Ehdr, e_phnum);
    elf->segments = bytes_slice(file, FIELD(elf, file.data, Ehdr, e_phoff), count * SIZE_OF(elf, Phdr));
    if (!elf->segments.data || count > MAX_SEGMENTS ||
        FIELD(elf, file.data, Ehdr, e_phentsize) != SIZE_OF(elf, Phdr))
        return error_refuse(error, "the ELF program headers are damaged or cut short");
    return true;
}

bool oat_elf_read(OatElf *out, Bytes file, Error *error) {
    enum { WORD = 4 };
    Elf elf;
    Symbols symbols;

    if (!read_header(&elf, file, error) || !find_symbols(&elf, &symbols, error))
        return false;
    const uint8_t *first = locate_symbol(&elf, &symbols, "oatdata", WORD);
    const uint8_t *last = locate_symbol(&elf, &symbols, "oatlastword", WORD);
    if (!first || !last)
        return error_refuse(error, "not an OAT file: this ELF file has no usable symbol \"%s\"",
                            first ? "oatlastword" : "oatdata");
    if (last < first)
        return error_refuse(error, "the symbol \"oatlastword\" lies before \"oatdata\"");

    *out = (OatElf){.bits = elf.wide ? 64 : 32,
                    .machine = (uint32_t)FIELD(&elf, file.data, Ehdr, e_machine),
                    .flags = (uint32_t)FIELD(&elf, file.data, Ehdr, e_flags),
                    .data = {first, (size_t)(last - first) + WORD}};
    return true;
}
