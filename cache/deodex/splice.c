#include "cache/deodex/splice.h"

#include "cache/zip-layout.h"

typedef struct Directory {
    Buffer records;
    uint32_t count;
} Directory;

static void directory_free(Directory *directory) {
    buffer_free(&directory->records);
}

static void add_record(Directory *directory, const uint8_t *record, uint32_t shift) {
    size_t at = directory->records.size;

    buffer_append(&directory->records, record, record_size(record));
    if (!directory->records.failed)
        store_u32(directory->records.data + at + RECORD_LOCAL_AT, load_u32(record + RECORD_LOCAL_AT) + shift);
    directory->count++;
}

static bool has_entry(const Archive *archive, Bytes name) {
    const uint8_t *record = archive->directory.data;

    for (uint32_t i = 0; i < archive->n_entries; i++, record += record_size(record))
        if (bytes_equal(record_name(record), name))
            return true;
    return false;
}

/* Returns how many bytes of `first` stay. Replaced entries at its end are cut off; others become a gap. */
static uint32_t keep_records(Directory *directory, const Archive *first, const Archive *second) {
    const uint8_t *record = first->directory.data;
    uint32_t past_last_kept = 0, first_replaced = first->directory_offset;

    for (uint32_t i = 0; i < first->n_entries; i++, record += record_size(record)) {
        uint32_t local = load_u32(record + RECORD_LOCAL_AT);
        if (has_entry(second, record_name(record))) {
            first_replaced = MIN(first_replaced, local);
        } else {
            past_last_kept = MAX(past_last_kept, local + 1);
            add_record(directory, record, 0);
        }
    }
    return first_replaced >= past_last_kept ? first_replaced : first->directory_offset;
}

static Bytes comment_of(const Archive *archive) {
    Reader reader = reader_at(archive->bytes, archive->directory_offset + (uint64_t)archive->directory.size);
    const uint8_t *end = reader_take(&reader, END_SIZE);

    if (!end || memcmp(end, END_MAGIC, strlen(END_MAGIC)) != 0)
        return (Bytes){0};
    return (Bytes){reader.at, MIN(load_u16(end + END_COMMENT_SIZE_AT), reader_left(&reader))};
}

static void append_directory(Buffer *out, const Directory *directory, Bytes comment) {
    uint32_t offset = (uint32_t)out->size;

    buffer_append(out, directory->records.data, directory->records.size);
    buffer_text(out, END_MAGIC);
    buffer_u32(out, 0);                          /* two disk numbers */
    buffer_u16(out, (uint16_t)directory->count); /* on this disk */
    buffer_u16(out, (uint16_t)directory->count);
    buffer_u32(out, (uint32_t)directory->records.size);
    buffer_u32(out, offset);
    buffer_u16(out, (uint16_t)comment.size);
    buffer_append(out, comment.data, comment.size);
}

bool archive_splice(const Archive *first, const Archive *second, Buffer *out, Error *error) {
    CLEANUP(directory_free) Directory directory = {0};
    uint32_t n_kept_bytes = keep_records(&directory, first, second);
    const uint8_t *record = second->directory.data;

    for (uint32_t i = 0; i < second->n_entries; i++, record += record_size(record))
        add_record(&directory, record, n_kept_bytes);
    if (directory.count > UINT16_MAX || (uint64_t)first->bytes.size + second->bytes.size >= UINT32_MAX)
        return error_refuse(error, "with its code the archive would need Zip64, which Android cannot open");
    buffer_append(out, first->bytes.data, n_kept_bytes);
    buffer_append(out, second->bytes.data, second->directory_offset);
    append_directory(out, &directory, comment_of(first));
    return (!out->failed && !directory.records.failed) || error_no_memory(error);
}
