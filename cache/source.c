#include "cache/source.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "base/io.h"
#include "base/pages.h"
#include "base/text.h"
#include "optimizer/optimize.h"

SourceKind source_kind_of(const char *path) {
    return text_ends_with(path, ".dex") ? SOURCE_DEX : SOURCE_ARCHIVE;
}

static bool read_dex_stamp(Source *source, int fd, Error *error) {
    struct stat status;
    Reader checksum = reader_at(source->file, DEX_CHECKSUM_AT);

    if (fstat(fd, &status) < 0)
        return error_from_errno(error, errno, "read");
    source->has_code = true;
    source->stamp = (SourceStamp){(uint32_t)status.st_mtime, reader_u32(&checksum)};
    return true;
}

static bool read_archive_stamp(Source *source, const Profile *profile, Error *error) {
    if (!archive_open(&source->archive, source->file, profile, error))
        return false;
    source->has_code = archive_find_dex(&source->archive, 1, &source->entry);
    source->stamp = source->entry.stamp;
    return true;
}

bool source_open(Source *source, int fd, SourceKind kind, const Profile *profile, Error *error) {
    *source = (Source){.kind = kind};
    if (!file_map(fd, &source->file)) {
        if (errno == EISDIR || errno == EINVAL)
            return error_refuse(error, "not a regular file");
        return error_from_errno(error, errno, "read");
    }
    if (kind == SOURCE_ANY)
        source->kind = bytes_start_with(source->file, "dex\n", 4) ? SOURCE_DEX : SOURCE_ARCHIVE;
    if (source->kind == SOURCE_DEX ? read_dex_stamp(source, fd, error)
                                   : read_archive_stamp(source, profile, error))
        return true;
    source_close(source);
    return false;
}

bool source_peek(Source *source, int fd, uint64_t size, SourceKind kind, const Profile *profile,
                 Error *error) {
    *source = (Source){.kind = kind};
    if (kind == SOURCE_ARCHIVE && archive_peek(fd, size, profile, &source->has_code, &source->stamp))
        return true;
    bool opened = source_open(source, fd, kind, profile, error);
    source_close(source);
    return opened;
}

bool source_open_path(Source *source, const System *system, const char *path, int *fd, Error *error) {
    *fd = root_open(&system->root, path, O_RDONLY | O_NONBLOCK, 0);
    if (*fd < 0)
        return error_from_errno(error, errno, "open");
    return source_open(source, *fd, source_kind_of(path), &system->target.profile, error);
}

bool source_peek_path(Source *source, const System *system, const char *path, struct stat *status,
                      Error *error) {
    AUTO_CLOSE int fd = root_open(&system->root, path, O_RDONLY | O_NONBLOCK, 0);

    *source = (Source){0};
    if (fd < 0 || fstat(fd, status) < 0)
        return error_from_errno(error, errno, "open");
    return source_peek(source, fd, (uint64_t)status->st_size, source_kind_of(path), &system->target.profile,
                       error);
}

bool source_has_code(const System *system, const char *path) {
    Source source;
    struct stat status;
    Error ignored;

    return source_peek_path(&source, system, path, &status, &ignored) && source.has_code;
}

void source_close(Source *source) {
    file_unmap(&source->file);
}

bool source_extract(const Source *source, MutableBytes *dex, Error *error) {
    if (!source->has_code)
        return error_refuse(error, "classes.dex is missing: the archive holds only resources, or was "
                                   "stripped and its code is in an .odex beside it");
    if (source->kind == SOURCE_ARCHIVE)
        return archive_extract(&source->archive, &source->entry, dex, error);
    if (source->file.size > MAX_DEX_SIZE)
        return error_refuse(error, "the DEX is too large: it has %zu bytes, and the limit is %zu MiB",
                            source->file.size, MAX_DEX_SIZE / MIB);

    *dex = pages_new(source->file.size);
    if (!dex->data)
        return error_no_memory(error);
    memcpy(dex->data, source->file.data, dex->size);
    return true;
}
