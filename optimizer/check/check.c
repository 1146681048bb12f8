#include "base/parallel.h"
#include "optimizer/check/section.h"

enum { N_WAVES = 5, LAST_PARALLEL_WAVE = 1 };
#define SMALLEST_PARALLEL_DEX (256 * KIB)

const SectionType section_types[N_SECTION_KINDS] = {
    [HEADER] = {0x0000, "header", check_header_item, 1, 0, false},
    [STRING_IDS] = {0x0001, "string id", check_string_id, 4, 1, false},
    [TYPE_IDS] = {0x0002, "type id", check_type_id, 4, 1, false},
    [PROTO_IDS] = {0x0003, "prototype", check_proto_id, 4, 1, false},
    [FIELD_IDS] = {0x0004, "field id", check_field_id, 4, 1, false},
    [METHOD_IDS] = {0x0005, "method id", check_method_id, 4, 1, false},
    [CLASS_DEFS] = {0x0006, "class definition", check_class_def, 4, 4, false},
    [MAP_LIST] = {0x1000, "map list", check_map_item, 1, 0, false},
    [TYPE_LISTS] = {0x1001, "type list", check_type_list, 4, 0, true},
    [ANNOTATION_SET_LISTS] = {0x1002, "annotation set list", check_annotation_set_list, 4, 2, true},
    [ANNOTATION_SETS] = {0x1003, "annotation set", check_annotation_set, 4, 1, true},
    [CLASS_DATA] = {0x2000, "class data", check_class_data, 1, 1, true},
    [CODE_ITEMS] = {0x2001, "code item", check_code_item, 4, 0, true},
    [STRING_DATA] = {0x2002, "string", check_string_data, 1, 0, true},
    [DEBUG_INFO] = {0x2003, "debug info", check_debug_info, 1, 0, false},
    [ANNOTATIONS] = {0x2004, "annotation", check_annotation, 1, 0, true},
    [ENCODED_ARRAYS] = {0x2005, "static values", check_encoded_array, 1, 0, true},
    [ANNOTATION_DIRECTORIES] = {0x2006, "annotations directory", check_annotation_directory, 4, 3, true},
};

bool item_bad_index(Item *item, DexTableKind table, uint32_t index) {
    return item_fault(item, "it refers to %s %u, but there are only %u", section_types[table].name, index,
                      item->dex->counts[table]);
}

bool item_bad_offset(Item *item, SectionKind kind, uint32_t offset) {
    return item_fault(item, "it points at %#x, where no %s starts", offset, section_types[kind].name);
}

bool item_need_seen(Item *item, size_t n_bits) {
    if (!item->section->seen)
        item->section->seen = bitset_new(n_bits);
    return item->section->seen || error_no_memory(&item->section->error);
}

bool item_count_listed(Item *item, uint32_t n_types) {
    item->section->n_listed += n_types;
    return item->section->n_listed <= MAX_LISTED_TYPES ||
           item_fault(item, "the type lists in use pass the limit of %u entries", MAX_LISTED_TYPES);
}

const uint8_t *item_take_list(Item *item, uint32_t entry_size, uint32_t *count) {
    if (reader_left(&item->reader) < 8)
        reader_fail(&item->reader);
    *count = reader_u32(&item->reader);
    return reader_take(&item->reader, (uint64_t)*count * entry_size);
}

static bool skip_padding(Item *item, size_t up_to) {
    for (size_t at = dex_offset_of(item->dex, item->reader.at); at < up_to; at++)
        if (reader_u8(&item->reader) != 0)
            return item_fault(item, "the padding byte at %#zx is not 0", at);
    return true;
}

static bool check_item(Item *item, const SectionType *type) {
    Section *section = item->section;
    size_t position = dex_offset_of(item->dex, item->reader.at), start = align_up(position, type->alignment);

    if (start != position && !skip_padding(item, start))
        return false;
    if (type->is_pointed_at && start < section->limit)
        bitset_add(section->starts, start - section->offset);

    bool valid = type->rule(item);
    if (unlikely(item->reader.failed))
        valid = item_fault(item, "it runs past the end of the file, or holds a number that is too long");
    else if (unlikely(valid && dex_offset_of(item->dex, item->reader.at) > section->limit))
        valid = item_fault(item, "it overlaps the section at %#x", section->limit);
    return likely(valid) || error_prefix(&section->error, "%s %u at %#zx", type->name, item->index, start);
}

static bool check_data_range(Item *item, const SectionType *type) {
    uint32_t size = load_u32(item->dex->bytes.data + DEX_DATA_AT);
    uint32_t start = load_u32(item->dex->bytes.data + DEX_DATA_AT + 4);
    uint32_t offset = item->section->offset, end = dex_offset_of(item->dex, item->reader.at);

    if (type->map_type <= section_types[MAP_LIST].map_type)
        return true;
    return (offset >= start && offset - start < size && end - start <= size) ||
           item_fault(item, "the %s section lies outside the data area", type->name);
}

static bool check_section(Checker *checker, SectionKind kind) {
    const SectionType *type = &section_types[kind];
    Section *section = &checker->sections[kind];
    Item item = {checker, checker->dex, section, 0, reader_at(checker->dex->bytes, section->offset)};

    if (type->is_pointed_at && !(section->starts = bitset_new(section->limit - section->offset)))
        return error_no_memory(&section->error);
    for (; item.index < section->count; item.index++)
        if (!check_item(&item, type))
            return false;
    bool is_last = section->limit == checker->dex->bytes.size;
    return check_data_range(&item, type) && (is_last || skip_padding(&item, section->limit));
}

typedef struct Wave {
    Checker *checker;
    SectionKind kinds[N_SECTION_KINDS];
    size_t count;
} Wave;

static void check_section_of_wave(void *context, size_t index, unsigned thread UNUSED) {
    Wave *wave = context;

    check_section(wave->checker, wave->kinds[index]);
}

static uint32_t section_size(const Checker *checker, SectionKind kind) {
    return checker->sections[kind].limit - checker->sections[kind].offset;
}

/* The largest sections come first, so that the threads end together. */
static void wave_add(Wave *wave, SectionKind kind) {
    size_t at = wave->count++;

    for (; at && section_size(wave->checker, wave->kinds[at - 1]) < section_size(wave->checker, kind); at--)
        wave->kinds[at] = wave->kinds[at - 1];
    wave->kinds[at] = kind;
}

/* Of several faults, the one reported does not depend on which thread came first. */
static bool check_wave(Checker *checker, unsigned number, unsigned n_threads, Error *error) {
    Wave wave = {.checker = checker};

    for (SectionKind kind = 0; kind < N_SECTION_KINDS; kind++)
        if (checker->sections[kind].present && section_types[kind].wave == number)
            wave_add(&wave, kind);
    parallel_for(wave.count, number <= LAST_PARALLEL_WAVE ? n_threads : 1, check_section_of_wave, &wave);
    for (SectionKind kind = 0; kind < N_SECTION_KINDS; kind++) {
        if (checker->sections[kind].error.kind) {
            *error = checker->sections[kind].error;
            return false;
        }
    }
    return true;
}

static void checker_free(Checker *checker) {
    for (SectionKind kind = 0; kind < N_SECTION_KINDS; kind++) {
        free(checker->sections[kind].starts);
        free(checker->sections[kind].seen);
    }
}

bool dex_check(Dex *dex, Bytes bytes, const Profile *profile, unsigned n_threads, bool *shares_code,
               Error *error) {
    CLEANUP(checker_free) Checker checker = {.dex = dex, .profile = profile};

    if (!check_header(dex, bytes, profile, error))
        return false;
    bool valid = check_map(&checker, error);
    for (unsigned wave = 0; valid && wave < N_WAVES; wave++)
        valid = check_wave(&checker, wave, bytes.size < SMALLEST_PARALLEL_DEX ? 1 : n_threads, error);
    *shares_code = checker.sections[CLASS_DATA].shares_code;
    return valid || (error->kind == ERROR_INPUT && error_prefix(error, "malformed DEX"));
}
