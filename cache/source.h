/* What an ODEX is made from: an archive or a bare DEX. Messages do not name the file. */
#pragma once

#include "cache/archive.h"
#include "conf/system.h"

typedef enum SourceKind { SOURCE_ANY, SOURCE_ARCHIVE, SOURCE_DEX } SourceKind;

typedef struct Source {
    Bytes file;
    SourceKind kind; /* never SOURCE_ANY */
    bool has_code;   /* false for an archive without classes.dex, which has no stamp either */
    SourceStamp stamp;
    Archive archive;
    ArchiveEntry entry;
} Source;

/* What the VM takes a file for, by its name. */
SourceKind source_kind_of(const char *path);

/* Maps the file and reads its stamp, inflating nothing. SOURCE_ANY goes by the content. */
bool source_open(Source *source, int fd, SourceKind kind, const Profile *profile, Error *error);

/* The same, but as cheaply as can be, for a source of `size` bytes that will not be extracted or closed. */
bool source_peek(Source *source, int fd, uint64_t size, SourceKind kind, const Profile *profile,
                 Error *error);

/* source_open of a device path, by the kind that its name says. The caller closes `*fd`, after failure too.
 */
bool source_open_path(Source *source, const System *system, const char *path, int *fd, Error *error);

/* The same with source_peek. `status` is that of the file, if it opens. */
bool source_peek_path(Source *source, const System *system, const char *path, struct stat *status,
                      Error *error);

/* Whether the path opens as a source that holds a DEX. */
bool source_has_code(const System *system, const char *path);

/* Unmaps the file, and keeps `kind`, `has_code` and `stamp`. A zeroed Source may be closed. */
void source_close(Source *source);

/* A private copy of the DEX, for pages_free. Refuses a source without code. */
bool source_extract(const Source *source, MutableBytes *dex, Error *error);

static inline bool stamp_equal(SourceStamp a, SourceStamp b) {
    return a.time == b.time && a.checksum == b.checksum;
}
