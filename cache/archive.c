#include "cache/archive.h"

#include <libdeflate.h>

#include "base/io.h"
#include "base/pages.h"
#include "cache/zip-layout.h"
#include "optimizer/optimize.h"

#define ZIP64_LOCATOR_MAGIC "PK\6\7"
#define ZIP64_MARKER UINT32_MAX
#define FIRST_PEEK_SIZE (2 * KIB)
#define MAX_PEEK_SIZE (120 * KIB) /* malloc maps anything larger, and then mapping the file is cheaper */

enum { MAGIC_SIZE = 4, ZIP64_LOCATOR_SIZE = 20, FLAG_ENCRYPTED = 1, METHOD_STORED = 0 };

#define refuse_damage(error, format, ...) error_refuse(error, "damaged zip archive: " format, ##__VA_ARGS__)

static bool has_magic(const uint8_t *at, const char *magic) {
    return memcmp(at, magic, MAGIC_SIZE) == 0;
}

static bool refuse_zip64(Error *error) {
    return error_refuse(error, "a Zip64 archive, which Dalvik cannot open: pack it again without Zip64");
}

static bool refuse_other_format(Bytes bytes, Error *error) {
    if (bytes.size == 0)
        return error_refuse(error, "the file is empty");
    if (bytes_start_with(bytes, "dex\n", MAGIC_SIZE))
        return error_refuse(error, "a bare DEX file, where a zip archive with classes.dex is needed");
    if (bytes_start_with(bytes, ODEX_MAGIC, MAGIC_SIZE))
        return error_refuse(error, "an ODEX file, which is already optimized, and not a zip archive");
    return error_refuse(error, "not a zip archive (jar or apk) or a DEX file");
}

/* The last one wins, even if it is only the text of a comment. */
static const uint8_t *find_end_record(Bytes bytes) {
    for (size_t back = END_SIZE; back <= MIN(bytes.size, END_SIZE + UINT16_MAX); back++)
        if (has_magic(bytes.data + bytes.size - back, END_MAGIC))
            return bytes.data + bytes.size - back;
    return NULL;
}

static bool check_end_record(Bytes bytes, const uint8_t *end, Error *error) {
    if (load_u32(end + END_DISKS_AT) != 0)
        return error_refuse(error, "one part of a zip archive that is split over several files");
    if (load_u16(end + END_DISK_ENTRIES_AT) != load_u16(end + END_ENTRIES_AT))
        return refuse_damage(error, "its two counts of entries differ");
    if (load_u16(end + END_COMMENT_SIZE_AT) > bytes.data + bytes.size - end - END_SIZE)
        return refuse_damage(error, "its comment runs past the end of the file");
    return true;
}

static bool check_record(const Archive *archive, const uint8_t *record, Error *error) {
    Bytes name = record_name(record);
    uint32_t local = load_u32(record + RECORD_LOCAL_AT);

    if (local == ZIP64_MARKER)
        return refuse_zip64(error);
    if (local >= archive->directory_offset)
        return refuse_damage(error, "entry %.*s starts past the directory", (int)name.size, name.data);
    if (archive->strict && load_u16(record + RECORD_FLAGS_AT) & FLAG_ENCRYPTED)
        return error_refuse(error, "entry %.*s is marked as encrypted", (int)name.size, name.data);
    if (archive->strict && memchr(name.data, '\0', name.size))
        return refuse_damage(error, "the name of entry %.*s holds a NUL byte", (int)name.size, name.data);
    return true;
}

static bool check_directory(const Archive *archive, Error *error) {
    Reader reader = reader_at(archive->directory, 0);

    for (uint32_t i = 0; i < archive->n_entries; i++) {
        const uint8_t *record = reader_take(&reader, RECORD_SIZE);
        if (!record || !has_magic(record, RECORD_MAGIC) ||
            !reader_take(&reader, record_size(record) - RECORD_SIZE))
            return refuse_damage(error, "its directory breaks off at entry %u of %u", i + 1,
                                 archive->n_entries);
        if (!check_record(archive, record, error))
            return false;
    }
    return true;
}

/* `bytes` of the archive are the file from `start` on. */
static bool read_directory(Archive *archive, uint64_t start, const uint8_t *end, Error *error) {
    Bytes before_end = {archive->bytes.data, (size_t)(end - archive->bytes.data)};

    if (archive->strict && !check_end_record(archive->bytes, end, error))
        return false;
    archive->n_entries = load_u16(end + END_ENTRIES_AT);
    archive->directory_offset = load_u32(end + END_DIRECTORY_AT);
    archive->directory =
        bytes_slice(before_end, archive->directory_offset - start, load_u32(end + END_DIRECTORY_SIZE_AT));
    if (!archive->directory.data)
        return refuse_damage(error, "its directory does not lie before its end record");
    return check_directory(archive, error);
}

/* Zip64 records do no harm while the ordinary fields hold the true values. */
static bool relies_on_zip64(Bytes bytes, const uint8_t *end) {
    return end - bytes.data >= ZIP64_LOCATOR_SIZE &&
           has_magic(end - ZIP64_LOCATOR_SIZE, ZIP64_LOCATOR_MAGIC) &&
           (load_u16(end + END_ENTRIES_AT) == UINT16_MAX ||
            load_u32(end + END_DIRECTORY_AT) == ZIP64_MARKER ||
            load_u32(end + END_DIRECTORY_SIZE_AT) == ZIP64_MARKER);
}

bool archive_open(Archive *archive, Bytes bytes, const Profile *profile, Error *error) {
    bool starts_as_zip = bytes_start_with(bytes, LOCAL_MAGIC, MAGIC_SIZE);
    const uint8_t *end = find_end_record(bytes);

    *archive = (Archive){.bytes = bytes, .strict = !profile->zip_skips_sanity_checks};
    if (!end && starts_as_zip)
        return refuse_damage(error, "it is truncated, as by an unfinished download or copy");
    if (!end)
        return refuse_other_format(bytes, error);
    if (load_u16(end + END_ENTRIES_AT) == 0)
        return error_refuse(error, "the zip archive has no entries, and so no classes.dex");
    if (!starts_as_zip && !profile->zip_may_have_prefix)
        return error_refuse(error, "other data comes before the zip archive, which Android %s refuses",
                            profile->name);
    if (read_directory(archive, 0, end, error))
        return true;
    return relies_on_zip64(bytes, end) && refuse_zip64(error);
}

static bool read_tail(int fd, uint64_t size, uint64_t start, Buffer *tail) {
    tail->size = 0;
    return size - start <= MAX_PEEK_SIZE && buffer_extend(tail, (size_t)(size - start)) &&
           read_exactly(fd, tail->data, tail->size, start);
}

bool archive_peek(int fd, uint64_t size, const Profile *profile, bool *has_code, SourceStamp *stamp) {
    CLEANUP(buffer_free) Buffer tail = {0};
    uint64_t start = size - MIN(size, FIRST_PEEK_SIZE);
    uint8_t magic[MAGIC_SIZE];
    const uint8_t *end;

    if (!read_exactly(fd, magic, sizeof magic, 0) || !has_magic(magic, LOCAL_MAGIC) ||
        !read_tail(fd, size, start, &tail) || !(end = find_end_record(buffer_bytes(&tail))))
        return false;
    if (load_u32(end + END_DIRECTORY_AT) < start) {
        start = load_u32(end + END_DIRECTORY_AT);
        if (!read_tail(fd, size, start, &tail) || !(end = find_end_record(buffer_bytes(&tail))))
            return false;
    }

    Archive archive = {.bytes = buffer_bytes(&tail), .strict = !profile->zip_skips_sanity_checks};
    ArchiveEntry entry = {0};
    Error ignored;
    if (!read_directory(&archive, start, end, &ignored) || archive.n_entries == 0)
        return false;
    *has_code = archive_find_dex(&archive, 1, &entry);
    *stamp = entry.stamp;
    return true;
}

/* 1 for classes.dex, N for classesN.dex from 2 on, and 0 for any other name. */
static unsigned dex_number(Bytes name) {
    const size_t stem = strlen("classes"), suffix = strlen(".dex"), most_digits = 5;

    if (name.size < stem + suffix || name.size > stem + most_digits + suffix ||
        memcmp(name.data, "classes", stem) != 0 ||
        memcmp(name.data + name.size - suffix, ".dex", suffix) != 0)
        return 0;
    if (name.size == stem + suffix)
        return 1;

    unsigned number = 0;
    for (size_t i = stem; i < name.size - suffix; i++) {
        if (name.data[i] < '0' || name.data[i] > '9')
            return 0;
        number = 10 * number + name.data[i] - '0';
    }
    return name.data[stem] == '0' || number == 1 ? 0 : number;
}

bool archive_find_dex(const Archive *archive, unsigned number, ArchiveEntry *entry) {
    const uint8_t *record = archive->directory.data;

    for (uint32_t i = 0; number && i < archive->n_entries; i++, record += record_size(record)) {
        Bytes name = record_name(record);
        if (dex_number(name) != number)
            continue;
        *entry =
            (ArchiveEntry){.record = record,
                           .size = load_u32(record + RECORD_PLAIN_SIZE_AT),
                           .stamp = {load_u32(record + RECORD_TIME_AT), load_u32(record + RECORD_CRC_AT)}};
        memcpy(entry->name, name.data, name.size);
        return true;
    }
    return false;
}

unsigned archive_count_dex(const Archive *archive) {
    uint8_t seen[(UINT16_MAX + 1) / 8 + 1] = {0};
    const uint8_t *record = archive->directory.data;

    for (uint32_t i = 0; i < archive->n_entries; i++, record += record_size(record)) {
        unsigned number = dex_number(record_name(record));
        if (number <= archive->n_entries)
            seen[number / 8] |= (uint8_t)(1 << number % 8);
    }
    unsigned missing = 1;
    while (seen[missing / 8] & 1 << missing % 8)
        missing++;
    return missing - 1;
}

static bool is_stored(const ArchiveEntry *entry) {
    return load_u16(entry->record + RECORD_METHOD_AT) == METHOD_STORED;
}

static bool find_data(const Archive *archive, const ArchiveEntry *entry, Bytes *data, Error *error) {
    Bytes entries = {archive->bytes.data, archive->directory_offset};
    Reader reader = reader_at(entries, load_u32(entry->record + RECORD_LOCAL_AT));
    const uint8_t *local = reader_take(&reader, LOCAL_SIZE);
    uint32_t packed_size = load_u32(entry->record + RECORD_PACKED_SIZE_AT);

    if (packed_size == ZIP64_MARKER && is_stored(entry)) /* it passes Dalvik's range check, and is not used */
        packed_size = 0;
    if (packed_size == ZIP64_MARKER || entry->size == ZIP64_MARKER)
        return refuse_zip64(error);
    if (!local || !has_magic(local, LOCAL_MAGIC))
        return refuse_damage(error, "%s is not where the directory says", entry->name);
    if (archive->strict && load_u16(local + LOCAL_FLAGS_AT) & FLAG_ENCRYPTED)
        return error_refuse(error, "entry %s is marked as encrypted", entry->name);

    reader_take(&reader,
                (size_t)load_u16(local + LOCAL_NAME_SIZE_AT) + load_u16(local + LOCAL_EXTRA_SIZE_AT));
    *data = (Bytes){reader_take(&reader, MAX(packed_size, is_stored(entry) ? entry->size : 0)), packed_size};
    return data->data || refuse_damage(error, "%s runs into the directory", entry->name);
}

static bool inflate_entry(const ArchiveEntry *entry, Bytes data, MutableBytes out, Error *error) {
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    if (!inflater)
        return error_no_memory(error);
    enum libdeflate_result result =
        libdeflate_deflate_decompress(inflater, data.data, data.size, out.data, out.size, NULL);
    libdeflate_free_decompressor(inflater);

    if (result == LIBDEFLATE_SUCCESS)
        return true;
    if (result == LIBDEFLATE_BAD_DATA)
        return refuse_damage(error, "the data of %s (method %u) is not a whole deflate stream", entry->name,
                             load_u16(entry->record + RECORD_METHOD_AT));
    return refuse_damage(error, "%s inflates to %s than the %u bytes recorded", entry->name,
                         result == LIBDEFLATE_SHORT_OUTPUT ? "fewer" : "more", entry->size);
}

bool archive_extract(const Archive *archive, const ArchiveEntry *entry, MutableBytes *out, Error *error) {
    Bytes data;

    if (!find_data(archive, entry, &data, error))
        return false;
    if (entry->size > MAX_DEX_SIZE)
        return error_refuse(error, "%s is too large: it inflates to %u bytes, and the limit is %zu MiB",
                            entry->name, entry->size, MAX_DEX_SIZE / MIB);

    CLEANUP(pages_free) MutableBytes plain = pages_new(entry->size);
    if (!plain.data)
        return error_no_memory(error);
    if (is_stored(entry))
        memcpy(plain.data, data.data, plain.size);
    else if (!inflate_entry(entry, data, plain, error))
        return false;
    *out = plain;
    plain = (MutableBytes){0};
    return true;
}
