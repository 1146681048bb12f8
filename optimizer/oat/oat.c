#include "optimizer/oat/oat.h"

#include "base/text.h"
#include "optimizer/oat/type-lookup.h"

static const char *take_text(Reader *reader) {
    size_t length = reader_left(reader) ? strnlen((const char *)reader->at, reader_left(reader)) : 0;
    return (const char *)reader_take(reader, length + 1);
}

bool oat_store_next(Reader *store, const char **key, const char **value) {
    return reader_left(store) && (*key = take_text(store)) && (*value = take_text(store));
}

const char *oat_store_value(const Oat *oat, const char *wanted) {
    Reader store = reader_at(oat->store, 0);

    for (const char *key, *value; oat_store_next(&store, &key, &value);)
        if (text_equal(key, wanted))
            return value;
    return NULL;
}

static bool read_version(Oat *oat, Reader *reader, Error *error) {
    const uint8_t *magic = reader_take(reader, 8);

    if (!magic || !bytes_start_with(oat->bytes, OAT_MAGIC, 4))
        return error_refuse(error, "not an OAT file: its data does not start with \"oat\"");
    oat->format = oat_format(magic + 4);
    return oat->format ||
           error_refuse(error, "OAT version %.4s is not supported, only " OAT_VERSIONS_TEXT, magic + 4);
}

static bool read_header(Oat *oat, Reader *reader, Error *error) {
    OatHeader *header = &oat->header;

    header->checksum = reader_u32(reader);
    header->isa = reader_u32(reader);
    header->features = reader_u32(reader);
    uint32_t n_dex_files = reader_u32(reader);
    header->executable_offset = reader_u32(reader);
    for (unsigned i = 0; oat_trampoline_name(oat->format, i); i++)
        header->trampolines[i] = reader_u32(reader);
    header->image_patch_delta = (int32_t)reader_u32(reader);
    header->image_checksum = reader_u32(reader);
    header->image_address = reader_u32(reader);
    oat->store.size = reader_u32(reader);
    oat->store.data = reader_take(reader, oat->store.size);

    if (reader->failed)
        return error_refuse(error, "the header or its store runs past the end");
    if (header->executable_offset % OAT_PAGE_SIZE ||
        header->executable_offset > align_up(oat->bytes.size, OAT_PAGE_SIZE))
        return error_refuse(error, "the executable offset %#x is no page of the file",
                            header->executable_offset);
    if (n_dex_files > OAT_MAX_DEX_FILES)
        return error_refuse(error, "%u DEX records are more than the limit of %d", n_dex_files,
                            OAT_MAX_DEX_FILES);
    oat->dex_files = calloc(n_dex_files + 1, sizeof *oat->dex_files);
    if (!oat->dex_files)
        return error_no_memory(error);
    header->n_dex_files = n_dex_files;
    return true;
}

static bool check_store(const Oat *oat, Error *error) {
    Reader store = reader_at(oat->store, 0);

    for (const char *key, *value; oat_store_next(&store, &key, &value);)
        continue;
    return !store.failed || error_refuse(error, "the key-value store ends inside a pair");
}

static bool read_location(OatDex *record, Reader *reader, Error *error) {
    uint32_t length = reader_u32(reader);
    const char *text = (const char *)reader_take(reader, length);

    if (!text || length == 0 || length > OAT_MAX_LOCATION || memchr(text, 0, length))
        return error_refuse(error, "its location of %u bytes is not a path", length);
    record->location = strndup(text, length);
    return record->location || error_no_memory(error);
}

/* `first_free` is the end of the DEX before, so that no byte is read as part of two. */
static bool read_dex(const Oat *oat, OatDex *record, size_t first_free, Error *error) {
    if (record->offset % 4 || record->offset < first_free || record->offset > oat->bytes.size)
        return error_refuse(error, "%#x is no place for its DEX", record->offset);
    return dex_open(&record->dex, bytes_slice(oat->bytes, record->offset, oat->bytes.size - record->offset),
                    error);
}

static bool read_tables(const Oat *oat, OatDex *record, Reader *reader, Error *error) {
    uint32_t n_classes = record->dex.counts[DEX_CLASSES];
    uint64_t array_size = 4 * (uint64_t)n_classes;

    if (oat->format->has_tables) {
        record->class_offsets_offset = reader_u32(reader);
        record->lookup_offset = reader_u32(reader);
    } else {
        record->class_offsets_offset = (uint32_t)(reader->at - oat->bytes.data);
        reader_take(reader, array_size);
    }
    if (reader->failed || !bytes_contain(oat->bytes, record->class_offsets_offset, array_size) ||
        (oat->format->has_tables && record->class_offsets_offset % 4))
        return error_refuse(error, "%#x is no place for its class offsets", record->class_offsets_offset);
    if (!bytes_contain(oat->bytes, record->lookup_offset, type_lookup_count(record) * TYPE_LOOKUP_SLOT_SIZE))
        return error_refuse(error, "%#x is no place for its type lookup table", record->lookup_offset);
    return true;
}

/* Only padding may follow the records. Samsung's have two more words each, which end up here. */
static bool check_end_of_records(const Oat *oat, const Reader *reader, Error *error) {
    const uint8_t *first_dex = oat->dex_files[0].dex.bytes.data;

    if (reader->at > first_dex)
        return error_refuse(error, "the DEX records run into the first DEX");
    for (const uint8_t *at = reader->at; at < first_dex; at++)
        if (*at)
            return error_refuse(error, "%td unknown bytes follow the DEX records, as in Samsung's files",
                                first_dex - reader->at);
    return true;
}

static bool read_records(Oat *oat, Reader *reader, Error *error) {
    size_t first_free = 0;

    for (uint32_t i = 0; i < oat->header.n_dex_files; i++) {
        OatDex *record = &oat->dex_files[i];
        if (!read_location(record, reader, error))
            return error_prefix(error, "DEX record %u", i);
        record->source_checksum = reader_u32(reader);
        record->offset = reader_u32(reader);
        if (!read_dex(oat, record, first_free, error) || !read_tables(oat, record, reader, error))
            return error_prefix(error, "DEX record %u", i);
        first_free = record->offset + record->dex.bytes.size;
    }
    return oat->header.n_dex_files == 0 || check_end_of_records(oat, reader, error);
}

bool oat_open(Oat *oat, Bytes file, Error *error) {
    *oat = (Oat){0};
    if (!oat_elf_read(&oat->elf, file, error))
        return false;

    oat->bytes = oat->elf.data;
    Reader reader = reader_at(oat->bytes, 0);
    if (!read_version(oat, &reader, error))
        return false;
    if (read_header(oat, &reader, error) && check_store(oat, error) && read_records(oat, &reader, error))
        return true;
    return oat_refuse_layout(oat, error);
}

bool oat_refuse_layout(const Oat *oat, Error *error) {
    return error->kind == ERROR_INPUT &&
           error_prefix(error, "OAT version %s with a vendor's layout, or damaged", oat->format->version);
}

void oat_free(Oat *oat) {
    for (uint32_t i = 0; i < oat->header.n_dex_files; i++)
        free(oat->dex_files[i].location);
    free(oat->dex_files);
    *oat = (Oat){0};
}
