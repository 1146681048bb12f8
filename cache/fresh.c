#include "cache/fresh.h"

#include <errno.h>
#include <libdeflate.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/boot.h"
#include "cache/message.h"

enum { CHUNK_HEADER_SIZE = 8, DEPENDENCY_HEAD_SIZE = 16, PIECE_SIZE = 32 * KIB };

void freshness_set(Freshness *freshness, OdexState state, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    message_format(freshness->cause, sizeof freshness->cause, format, arguments);
    va_end(arguments);
    freshness->state = state;
}

/* Whether a dependency name is that of the sibling or the cache entry of `jar`. */
static bool is_odex_of(const char *name, const char *jar) {
    char sibling[PATH_MAX], entry[NAME_MAX + 1];
    const char *slash = strrchr(name, '/');
    Error ignored;

    return (name_of_sibling(jar, sibling) && text_equal(name, sibling)) ||
           (slash && name_of_entry(jar, source_kind_of(jar), entry, &ignored) &&
            text_equal(slash + 1, entry));
}

static void compare_element(Freshness *freshness, const Dependencies *stored, const Boot *boot) {
    size_t index = stored->n_read - 1;
    const BootElement *element = &boot->elements[index];
    const char *name = boot_path_name(boot->path, index);
    bool same_name = text_equal(stored->name, name);

    if (!same_name && !is_odex_of(stored->name, element->jar))
        freshness_set(freshness, ODEX_STALE, "the boot classpath changed: element %zu was %s and is now %s",
                      index + 1, stored->name, element->jar);
    else if (memcmp(stored->signature, element->signature, DEX_SIGNATURE_SIZE) != 0)
        freshness_set(freshness, ODEX_STALE, "boot jar %s changed", element->jar);
    else if (!same_name)
        freshness_set(freshness, ODEX_STALE, "the ODEX of boot jar %s moved from %s to %s", element->jar,
                      stored->name, name);
}

void fresh_check_dependencies(Freshness *freshness, Dependencies dependencies, const Boot *boot,
                              size_t n_boot) {
    const Profile *profile = &boot->system->target.profile;
    size_t table_size = DEPENDENCY_HEAD_SIZE + reader_left(&dependencies.reader);

    freshness->state = ODEX_FRESH;
    freshness->stamp = dependencies.source;
    freshness->cause[0] = '\0';
    if (dependencies.vm_build != profile->vm_build)
        freshness_set(freshness, ODEX_STALE, "made for VM build %u, and the VM is build %u",
                      dependencies.vm_build, profile->vm_build);
    while (freshness->state == ODEX_FRESH && dependencies.n_read < n_boot && dependencies_next(&dependencies))
        compare_element(freshness, &dependencies, boot);
    if (freshness->state != ODEX_FRESH)
        return;

    if (dependencies.count < n_boot)
        freshness_set(freshness, ODEX_STALE, "the boot classpath changed: %s was added",
                      boot->elements[dependencies.count].jar);
    else if (dependencies_next(&dependencies))
        freshness_set(freshness, ODEX_STALE, "the boot classpath changed: %s was removed", dependencies.name);
    else if (table_size > profile->max_dependency_size)
        freshness_set(
            freshness, ODEX_STALE,
            "the boot classpath is too long: the VM takes a dependency table of up to %u bytes, not %zu",
            profile->max_dependency_size, table_size);
}

void fresh_check_code(Freshness *freshness, SourceStamp now) {
    if (freshness->state == ODEX_FRESH && freshness->stamp.checksum != now.checksum)
        freshness_set(freshness, ODEX_STALE,
                      "the source changed: its checksum (CRC) was %08x and is now %08x",
                      freshness->stamp.checksum, now.checksum);
}

void fresh_check_source(Freshness *freshness, SourceStamp now) {
    fresh_check_code(freshness, now);
    if (freshness->state == ODEX_FRESH && freshness->stamp.time != now.time)
        freshness_set(freshness, ODEX_STALE, "the source changed: its time was %08x and is now %08x",
                      freshness->stamp.time, now.time);
}

static bool read_part(int fd, void *data, size_t size, uint64_t offset, Error *error) {
    if (read_exactly(fd, data, size, offset))
        return true;
    if (errno == ENODATA)
        return error_refuse(error, "the ODEX is cut short");
    return error_from_errno(error, errno, "read the ODEX");
}

/* The VM passes such a file as fresh, then fails to load it, and keeps it for ever. */
static bool check_both_ends(int fd, const OdexHeader *header, Error *error) {
    uint8_t dex[DEX_FILE_SIZE_AT + 4], end[CHUNK_HEADER_SIZE];
    uint64_t size = (uint64_t)header->chunks_offset + header->chunks_size;

    if (!read_part(fd, dex, sizeof dex, header->dex_offset, error) ||
        !read_part(fd, end, sizeof end, MAX(size, sizeof end) - sizeof end, error))
        return false;
    if (memcmp(dex, "dex\n", 4) != 0 || load_u32(dex + DEX_FILE_SIZE_AT) != header->dex_size)
        return error_refuse(error, "the DEX inside the ODEX is damaged");
    return load_u32(end) == CHUNK_END || error_refuse(error, "the end of the ODEX is damaged");
}

static bool read_header(int fd, OdexHeader *header, Error *error) {
    uint8_t start[ODEX_HEADER_SIZE];

    return read_part(fd, start, sizeof start, 0, error) &&
           odex_read_header((Bytes){start, sizeof start}, header, error);
}

static bool check_file(Freshness *freshness, int fd, const Boot *boot, size_t n_boot, Error *error) {
    OdexHeader header;
    Dependencies dependencies;

    if (!read_header(fd, &header, error))
        return false;
    if (header.dependencies_size > MAX_BOOT_ELEMENTS * PATH_MAX)
        return error_refuse(error, "the dependency table is damaged");

    AUTO_FREE uint8_t *table = malloc(header.dependencies_size + 1);
    if (!table)
        return error_no_memory(error);
    if (!read_part(fd, table, header.dependencies_size, header.dependencies_offset, error) ||
        !odex_read_dependencies((Bytes){table, header.dependencies_size}, &dependencies, error))
        return false;
    fresh_check_dependencies(freshness, dependencies, boot, n_boot);
    return freshness->state != ODEX_FRESH || check_both_ends(fd, &header, error);
}

void fresh_check_file(Freshness *freshness, int fd, const Boot *boot, size_t n_boot) {
    Error error;

    freshness->stamp = (SourceStamp){0};
    if (fd < 0)
        freshness_from_errno(freshness, errno);
    else if (!check_file(freshness, fd, boot, n_boot, &error))
        freshness_set(freshness, ODEX_DAMAGED, "%s", error.message);
}

void fresh_check_place(Freshness *freshness, const Place *place, const Boot *boot, size_t n_boot) {
    AUTO_CLOSE int fd = place_open(place);

    fresh_check_file(freshness, fd, boot, n_boot);
}

static bool check_sum(int fd, uint64_t start, uint64_t end, uint32_t stored, Error *error) {
    uint8_t piece[PIECE_SIZE];
    uint32_t sum = 1;

    for (uint64_t at = start; at < end; at += sizeof piece) {
        size_t size = (size_t)MIN(end - at, sizeof piece);
        if (!read_part(fd, piece, size, at, error))
            return false;
        sum = libdeflate_adler32(sum, piece, size);
    }
    return sum == stored || error_refuse(error, "the ODEX is damaged: a checksum is wrong");
}

bool odex_file_check_sums(int fd, Error *error) {
    uint8_t dex[DEX_SIGNATURE_AT];
    OdexHeader header;

    if (!read_header(fd, &header, error) || !read_part(fd, dex, sizeof dex, header.dex_offset, error))
        return false;
    uint64_t dex_at = header.dex_offset, end = (uint64_t)header.chunks_offset + header.chunks_size;
    return check_sum(fd, dex_at + sizeof dex, dex_at + header.dex_size, load_u32(dex + DEX_CHECKSUM_AT),
                     error) &&
           check_sum(fd, header.dependencies_offset, end, header.checksum, error);
}

void fresh_check_sums(Freshness *freshness, const Place *place) {
    Error error;

    if (freshness->state != ODEX_FRESH)
        return;
    AUTO_CLOSE int fd = place_open(place);
    if (fd < 0)
        freshness_from_errno(freshness, errno);
    else if (!odex_file_check_sums(fd, &error))
        freshness_set(freshness, ODEX_DAMAGED, "%s", error.message);
}

void freshness_from_errno(Freshness *freshness, int errnum) {
    char scratch[128];

    if (errnum == ENOENT)
        freshness_set(freshness, ODEX_MISSING, "no ODEX yet");
    else if (errnum == ELOOP)
        freshness_set(freshness, ODEX_DAMAGED, "a link stands in place of the ODEX");
    else
        freshness_set(freshness, ODEX_DAMAGED, "the ODEX cannot be read: %s",
                      strerror_r(errnum, scratch, sizeof scratch));
}
