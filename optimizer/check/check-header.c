/* The header and the map list. */
#include "optimizer/check/section.h"

enum { LITTLE_ENDIAN_TAG = 0x12345678, MAP_ENTRY_SIZE = 12 };

static bool check_kind_of_file(Bytes bytes, Error *error) {
    static const struct {
        const char *magic, *what;
    } others[] = {
        {"PK\3\4", "it is a zip archive"},
        {"dey\n", "it is an ODEX, which is already optimized (`dexoptctl deodex` gives back its DEX)"},
        {"\177ELF", "it is an ELF file, such as an OAT, which is already optimized"},
        {"cdex", "it is a compact DEX, which needs Android 9"},
        {"\xca\xfe\xba\xbe", "it is a Java class file, which dx or d8 must convert first"},
    };

    for (size_t i = 0; i < ARRAY_SIZE(others); i++)
        if (bytes_start_with(bytes, others[i].magic, 4))
            return error_refuse(error, "not a DEX file: %s", others[i].what);
    if (bytes.size == 0)
        return error_refuse(error, "not a DEX file: it is empty");
    if (bytes.size > MAX_DEX_SIZE)
        return error_refuse(error, "the DEX has %zu bytes; the limit is %zu MiB", bytes.size,
                            MAX_DEX_SIZE / MIB);
    return true;
}

static bool check_version(const uint8_t *version, const Profile *profile, Error *error) {
    static const struct {
        char version[4];
        const char *android;
    } newer[] = {{"036", "4.0"}, {"037", "7"}, {"038", "8"}, {"039", "9"}, {"040", "10"}, {"041", "16"}};
    const char *accepted = profile->refuses_version_036 ? "only 035" : "035 and 036";

    if (memcmp(version, "035", 4) == 0 || (memcmp(version, "036", 4) == 0 && !profile->refuses_version_036))
        return true;
    for (size_t i = 0; i < ARRAY_SIZE(newer); i++)
        if (memcmp(version, newer[i].version, 4) == 0)
            return error_refuse(error, "DEX version %s needs Android %s; Android %s accepts %s",
                                newer[i].version, newer[i].android, profile->name, accepted);
    return error_refuse(error, "DEX version \"%.4s\" is unknown; Android %s accepts %s", version,
                        profile->name, accepted);
}

static bool check_identity(Bytes bytes, const Profile *profile, Error *error) {
    if (!check_version(bytes.data + 4, profile, error))
        return false;

    uint32_t tag = load_u32(bytes.data + DEX_ENDIAN_TAG_AT), size = load_u32(bytes.data + DEX_FILE_SIZE_AT);
    if (tag != LITTLE_ENDIAN_TAG)
        return error_refuse(error, "the DEX has the endian tag %#x; Android reads only little-endian files",
                            tag);
    if (size != bytes.size)
        return error_refuse(error, "the DEX header gives a size of %u bytes, but there are %zu", size,
                            bytes.size);

    uint32_t stored = load_u32(bytes.data + DEX_CHECKSUM_AT), computed = dex_compute_checksum(bytes);
    if (stored != computed)
        return error_refuse(error,
                            "the DEX is damaged or was edited: stored checksum 0x%08x, computed 0x%08x",
                            stored, computed);
    return true;
}

static bool check_area(Bytes bytes, size_t at, const char *name, Error *error) {
    return bytes_contain(bytes, load_u32(bytes.data + at + 4), load_u32(bytes.data + at)) ||
           error_refuse(error, "malformed DEX: the %s area lies outside the file", name);
}

bool check_header(Dex *dex, Bytes bytes, const Profile *profile, Error *error) {
    bool has_header = bytes_start_with(bytes, "dex\n", 4) && bytes.size >= DEX_HEADER_SIZE;

    if (!check_kind_of_file(bytes, error) || (has_header && !check_identity(bytes, profile, error)) ||
        !dex_open(dex, bytes, error))
        return false;
    if (dex->counts[DEX_CLASSES] == 0)
        return error_refuse(error, "the DEX defines no class");
    return check_area(bytes, DEX_LINK_AT, "link", error) && check_area(bytes, DEX_DATA_AT, "data", error);
}

bool check_header_item(Item *item) {
    uint32_t size = load_u32(item->dex->bytes.data + DEX_HEADER_SIZE_AT);

    reader_take(&item->reader, size);
    return size >= DEX_HEADER_SIZE || item_fault(item, "it gives its own size as %u bytes", size);
}

bool check_map_item(Item *item) {
    return reader_take(&item->reader, (uint64_t)reader_u32(&item->reader) * MAP_ENTRY_SIZE);
}

static Section *section_of_type(Checker *checker, uint16_t type) {
    for (SectionKind kind = 0; kind < N_SECTION_KINDS; kind++)
        if (section_types[kind].map_type == type)
            return &checker->sections[kind];
    return NULL;
}

static bool read_map_entries(Checker *checker, const uint8_t *entry, uint32_t count, Error *error) {
    uint32_t file_size = (uint32_t)checker->dex->bytes.size;
    uint64_t n_data_items = 0;

    for (Section *previous = NULL; count--; entry += MAP_ENTRY_SIZE) {
        uint16_t type = load_u16(entry);
        uint32_t offset = load_u32(entry + 8);
        Section *section = section_of_type(checker, type);

        if (!section || section->present)
            return error_refuse(error, "the map list has %s section type %#06x",
                                section ? "a repeated" : "the unknown", type);
        if (offset >= file_size || (previous && offset <= previous->offset))
            return error_refuse(error, "the map list puts a section at %#x, out of order or outside the file",
                                offset);
        section->present = true;
        section->offset = offset;
        section->count = load_u32(entry + 4);
        section->limit = file_size;
        if (previous)
            previous->limit = offset;
        previous = section;
        n_data_items += type >= section_types[MAP_LIST].map_type ? section->count : 0;
    }
    return n_data_items <= load_u32(checker->dex->bytes.data + DEX_DATA_AT) ||
           error_refuse(error, "the map list counts more items than the data area has bytes");
}

static bool check_agreement(const Checker *checker, SectionKind kind, uint32_t count, uint32_t offset,
                            Error *error) {
    const Section *section = &checker->sections[kind];
    const char *name = section_types[kind].name;

    if (section->count != count || section->offset != offset)
        return error_refuse(error, "the map list has %u %s items at %#x, but the header has %u at %#x",
                            section->count, name, section->offset, count, offset);
    if (count && offset % section_types[kind].alignment)
        return error_refuse(error, "the %s table at %#x is not aligned", name, offset);
    return true;
}

bool check_map(Checker *checker, Error *error) {
    const uint8_t *header = checker->dex->bytes.data;
    uint32_t offset = load_u32(header + DEX_MAP_OFFSET_AT);
    Reader reader = reader_at(checker->dex->bytes, offset);
    uint32_t count = reader_u32(&reader);
    const uint8_t *entries = reader_take(&reader, (uint64_t)count * MAP_ENTRY_SIZE);

    if (offset == 0 || !entries)
        return error_refuse(error, "the map list is %s", offset ? "not inside the file" : "missing");
    if (!read_map_entries(checker, entries, count, error))
        return false;
    for (SectionKind kind = STRING_IDS; kind <= CLASS_DEFS; kind++) {
        const uint8_t *table = header + DEX_TABLES_AT + 8 * kind;
        if (!check_agreement(checker, kind, load_u32(table), load_u32(table + 4), error))
            return false;
    }
    return check_agreement(checker, HEADER, 1, 0, error) &&
           check_agreement(checker, MAP_LIST, 1, offset, error);
}
