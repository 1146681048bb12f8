#include "cache/deodex/repack.h"

#include <stdio.h>
#include <zip.h>

#include "cache/deodex/splice.h"
#include "cache/zip-layout.h"

/* zlib's usual level; libzip's own default is the slow 9. */
enum { DEFLATE_LEVEL = 6, ENTRY_MODE = S_IFREG | 0644 };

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
    return error_refuse(error, "its code cannot be packed: %s", zip_error_strerror(cause));
}

static bool add_entry(zip_t *zip, const char *name, MutableBytes content) {
    zip_source_t *source = zip_source_buffer(zip, content.data, content.size, 0);
    zip_int64_t index = source ? zip_file_add(zip, name, source, 0) : -1;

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

/* libzip takes a time through the local zone, which changes one in a skipped hour or with no date. */
static void set_times(const Archive *archive, uint8_t *bytes, uint32_t dos_time) {
    uint8_t *record = bytes + archive->directory_offset;

    for (uint32_t i = 0; i < archive->n_entries; i++, record += record_size(record)) {
        store_u32(record + RECORD_TIME_AT, dos_time);
        store_u32(bytes + load_u32(record + RECORD_LOCAL_AT) + LOCAL_TIME_AT, dos_time);
    }
}

bool repack_open(Archive *archive, Bytes bytes, Error *error) {
    static const Profile lenient = {.zip_skips_sanity_checks = true, .zip_may_have_prefix = true};

    *archive = (Archive){0};
    return !bytes.size || bytes_start_with(bytes, END_MAGIC, strlen(END_MAGIC)) ||
           archive_open(archive, bytes, &lenient, error);
}

bool repack(const Archive *archive, const RestoredDex *dex_files, size_t count, uint32_t dos_time,
            Buffer *out, Error *error) {
    CLEANUP(source_free) zip_source_t *file = zip_source_buffer_create(NULL, 0, 0, NULL);
    CLEANUP(buffer_free) Buffer packed = {0};
    Archive added;

    if (!file)
        return error_no_memory(error);
    if (!add_entries(file, dex_files, count, error) || !read_back(file, &packed, error) ||
        !repack_open(&added, buffer_bytes(&packed), error))
        return false;
    set_times(&added, packed.data, dos_time);
    return archive_splice(archive, &added, out, error);
}
