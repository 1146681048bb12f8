#include "cache/deodex/repack.h"

#include <stdio.h>
#include <zip.h>

/* zlib's usual level; libzip's own default is the slow 9. */
enum { DEFLATE_LEVEL = 6, ENTRY_MODE = S_IFREG | 0644 };

const Profile any_archive = {.zip_skips_sanity_checks = true, .zip_may_have_prefix = true};

DexName dex_name(size_t position) {
    DexName name = {"classes.dex"};

    if (position)
        snprintf(name.text, sizeof name.text, "classes%zu.dex", position + 1);
    return name;
}

static void source_free(zip_source_t **source) {
    zip_source_free(*source);
}

static void zip_drop(zip_t **zip) {
    if (*zip)
        zip_discard(*zip);
}

static bool fail(zip_error_t *cause, Error *error) {
    if (zip_error_code_zip(cause) == ZIP_ER_MEMORY)
        return error_no_memory(error);
    return error_refuse(error, "the archive cannot be packed again: %s", zip_error_strerror(cause));
}

static bool add_entry(zip_t *zip, const char *name, MutableBytes content) {
    zip_source_t *source = zip_source_buffer(zip, content.data, content.size, 0);
    zip_int64_t index = source ? zip_file_add(zip, name, source, ZIP_FL_OVERWRITE) : -1;

    if (index < 0) {
        zip_source_free(source);
        return false;
    }
    return zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_DEFLATE, DEFLATE_LEVEL) == 0 &&
           zip_file_set_external_attributes(zip, (zip_uint64_t)index, 0, ZIP_OPSYS_UNIX,
                                            (uint32_t)ENTRY_MODE << 16) == 0;
}

static bool add_entries(zip_source_t *file, const RestoredDex *dex_files, size_t count, Error *error) {
    CLEANUP(zip_error_fini) zip_error_t cause = {0};
    CLEANUP(zip_drop) zip_t *zip = zip_open_from_source(file, ZIP_CREATE, &cause);

    if (!zip)
        return fail(&cause, error);
    zip_source_keep(file);
    for (size_t i = 0; i < count; i++)
        if (dex_files[i].bytes.data && !add_entry(zip, dex_name(i).text, dex_files[i].bytes))
            return fail(zip_get_error(zip), error);
    if (zip_close(zip) < 0)
        return fail(zip_get_error(zip), error);
    zip = NULL;
    return true;
}

static bool read_back(zip_source_t *file, Buffer *out, Error *error) {
    zip_stat_t status;

    if (zip_source_stat(file, &status) < 0 || zip_source_open(file) < 0)
        return fail(zip_source_error(file), error);
    uint8_t *room = buffer_extend(out, (size_t)status.size);
    if (!room)
        return error_no_memory(error);
    return zip_source_read(file, room, status.size) == (zip_int64_t)status.size ||
           fail(zip_source_error(file), error);
}

/* In a record of the central directory, and in a local header. */
enum {
    RECORD_TIME_AT = 12,
    RECORD_SIZES_AT = 28,
    RECORD_LOCAL_AT = 42,
    RECORD_SIZE = 46,
    LOCAL_TIME_AT = 10
};

static const uint8_t *next_record(const uint8_t *record) {
    const uint8_t *sizes = record + RECORD_SIZES_AT;

    return record + RECORD_SIZE + load_u16(sizes) + load_u16(sizes + 2) + load_u16(sizes + 4);
}

static void set_time(MutableBytes packed, const uint8_t *record, uint32_t dos_time) {
    store_u32(packed.data + (record - packed.data) + RECORD_TIME_AT, dos_time);
    store_u32(packed.data + load_u32(record + RECORD_LOCAL_AT) + LOCAL_TIME_AT, dos_time);
}

static void copy_times(MutableBytes packed, const Archive *after, const Archive *before) {
    const uint8_t *to = after->directory.data, *from = before->directory.data;

    for (uint32_t i = 0; i < MIN(before->n_entries, after->n_entries); i++) {
        set_time(packed, to, load_u32(from + RECORD_TIME_AT));
        to = next_record(to);
        from = next_record(from);
    }
}

/* libzip takes each time through the local time zone, which changes one in a skipped hour or with no date. */
static bool mend_times(Bytes original, MutableBytes packed, const RestoredDex *dex_files, size_t count,
                       uint32_t dos_time, Error *error) {
    Archive before, after;
    ArchiveEntry entry;

    if (!archive_open(&after, bytes_view(packed), &any_archive, error))
        return false;
    if (archive_open(&before, original, &any_archive, &(Error){0}))
        copy_times(packed, &after, &before);
    for (unsigned i = 0; i < count; i++)
        if (dex_files[i].bytes.data && archive_find_dex(&after, i + 1, &entry))
            set_time(packed, entry.record, dos_time);
    return true;
}

bool repack(Bytes archive, const RestoredDex *dex_files, size_t count, uint32_t dos_time, Buffer *out,
            Error *error) {
    CLEANUP(source_free) zip_source_t *file = zip_source_buffer_create(archive.data, archive.size, 0, NULL);

    if (!file)
        return error_no_memory(error);
    return add_entries(file, dex_files, count, error) && read_back(file, out, error) &&
           mend_times(archive, (MutableBytes){out->data, out->size}, dex_files, count, dos_time, error);
}
