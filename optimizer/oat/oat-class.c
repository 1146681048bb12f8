#include "optimizer/oat/oat-class.h"

static bool read_record(OatClass *class, Error *error) {
    Reader *reader = &class->entries;
    const uint32_t *counts = class->member.counts;
    uint32_t n_methods = counts[DIRECT_METHODS] + counts[VIRTUAL_METHODS];

    class->status = (int16_t)reader_u16(reader);
    class->type = reader_u16(reader);
    if (reader->failed || class->offset == 0)
        return error_refuse(error, "%#x is no place for its record", class->offset);
    if (!oat_status_name(class->status) || !oat_class_type_name(class->type))
        return error_refuse(error, "its record has status %d and type %u", class->status, class->type);
    if (class->type != OAT_CLASS_SOME)
        return true;

    uint32_t size = reader_u32(reader);
    class->bitmap = reader_take(reader, size);
    if (!class->bitmap || 8 * (uint64_t)size < n_methods)
        return error_refuse(error, "a bitmap of %u bytes does not suit its %u methods", size, n_methods);
    return true;
}

bool oat_class_open(OatClass *class, const Oat *oat, const OatDex *record, uint32_t index, Error *error) {
    uint32_t offset = load_u32(oat->bytes.data + record->class_offsets_offset + 4 * (size_t)index);

    *class =
        (OatClass){.oat = oat,
                   .offset = offset,
                   .entries = reader_at(oat->bytes, offset),
                   .member = dex_class_data(&record->dex, dex_class_def(&record->dex, index).data_offset)};
    if (read_record(class, error))
        return true;
    error_prefix(error, "class %u of %s", index, record->location);
    return oat_refuse_layout(oat, error);
}

/* A header gives the place of a table as a distance back from the code. */
static uint32_t read_table_offset(Reader *header, uint32_t code_offset) {
    uint32_t distance = reader_u32(header);

    if (distance >= code_offset)
        reader_fail(header);
    return distance ? code_offset - distance : 0;
}

static bool read_method_header(const Oat *oat, OatMethod *method) {
    enum { COMMON_WORDS = 5 };
    const OatFormat *format = oat->format;
    uint32_t size = 4 * (uint32_t)(COMMON_WORDS + format->has_mapping_table + format->has_gc_map_in_header);
    Reader header = reader_at(oat->bytes, (uint64_t)method->code_offset - size);

    if (format->has_mapping_table)
        method->mapping_table_offset = read_table_offset(&header, method->code_offset);
    method->vmap_table_offset = read_table_offset(&header, method->code_offset);
    if (format->has_gc_map_in_header)
        method->gc_map_offset = read_table_offset(&header, method->code_offset);
    method->frame_size = reader_u32(&header);
    method->core_spill_mask = reader_u32(&header);
    method->fp_spill_mask = reader_u32(&header);
    method->code_size = reader_u32(&header);
    return !header.failed && bytes_contain(oat->bytes, method->code_offset, method->code_size) &&
           method->gc_map_offset < oat->bytes.size;
}

static bool read_entry(OatClass *class) {
    const Oat *oat = class->oat;
    OatMethod *method = &class->method;

    method->code_offset = reader_u32(&class->entries);
    if (oat->header.isa == OAT_ISA_THUMB2)
        method->code_offset &= ~1u;
    if (oat->format->has_gc_map_in_entry)
        method->gc_map_offset = reader_u32(&class->entries);
    return !class->entries.failed && (method->code_offset == 0 || read_method_header(oat, method));
}

bool oat_class_next(OatClass *class) {
    do {
        if (!class_data_next(&class->member)) {
            class->damaged = class->member.reader.failed;
            return false;
        }
    } while (class->member.list < DIRECT_METHODS);

    uint32_t number = class->n_read++;
    bool has_entry =
        class->bitmap ? class->bitmap[number / 8] >> number % 8 & 1 : class->type == OAT_CLASS_ALL;
    class->method = (OatMethod){0};
    class->damaged = has_entry && !read_entry(class);
    return !class->damaged;
}

/* `n_members` sums those of the DEX so far. Each takes two bytes, which bounds the work on shared data. */
static bool check_class(const Oat *oat, const OatDex *record, uint32_t index, uint64_t *n_members,
                        Error *error) {
    OatClass class;

    if (!oat_class_open(&class, oat, record, index, error))
        return false;
    for (MemberList list = 0; list < N_MEMBER_LISTS; list++)
        *n_members += class.member.counts[list];
    if (*n_members > record->dex.bytes.size / 2)
        return error_refuse(error, "the classes of %s have more members than it can hold", record->location);
    while (oat_class_next(&class))
        continue;
    if (!class.damaged)
        return true;
    error_set(error, ERROR_INPUT, "class %u of %s: a method lies outside the file", index, record->location);
    return oat_refuse_layout(oat, error);
}

bool oat_check_classes(const Oat *oat, Error *error) {
    for (const OatDex *record = oat->dex_files; record < oat->dex_files + oat->header.n_dex_files; record++) {
        uint64_t n_members = 0;
        for (uint32_t index = 0; index < record->dex.counts[DEX_CLASSES]; index++)
            if (!check_class(oat, record, index, &n_members, error))
                return false;
    }
    return true;
}

Reader oat_quickening_table(const Oat *oat, const OatMethod *method) {
    return reader_at(oat_has_quickening_table(oat, method) ? oat->bytes : (Bytes){0},
                     method->vmap_table_offset);
}

uint32_t oat_quickening_take(Reader *table, uint32_t address) {
    if (reader_uleb(table) != address)
        reader_fail(table);
    uint32_t index = reader_uleb(table);
    return table->failed ? DEX_NO_INDEX : index;
}
