/* Lists of a root's files. Nothing here opens a file or follows a link below the folder that it is given. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "conf/system.h"

typedef struct ListedFile {
    const char *path;   /* a device path */
    struct stat status; /* of the name itself, which may be a link */
    bool is_denied;     /* it could not be listed or looked at, and has no status */
} ListedFile;

/* Starts zeroed. Each function below appends, in the order of the names, and skips an absent folder. */
typedef struct Listing {
    Buffer files;
    Arena paths;
    enum { DENIAL_FAILS, DENIAL_IS_LISTED, DENIAL_IS_SKIPPED } on_denial; /* of access to a folder */
} Listing;

static inline size_t listing_count(const Listing *listing) {
    return BUFFER_COUNT(&listing->files, ListedFile);
}

static inline const ListedFile *listing_at(const Listing *listing, size_t index) {
    return &BUFFER_ITEMS(&listing->files, ListedFile)[index];
}

void listing_free(Listing *listing);

enum { LISTING_MAX_DEPTH = 32 };

/* All but folders whose name `wanted` accepts (NULL for any), down to `depth` folders below `folder`. */
bool listing_add(Listing *listing, const Root *root, const char *folder, unsigned depth,
                 bool (*wanted)(const char *name), Error *error);

/* The jars and apks where the package manager looks: the system, vendor, data and ASEC folders. From Android
 * 5 an app may have a folder of its own there. */
bool listing_add_sources(Listing *listing, const System *system, Error *error);

bool listing_add_file(Listing *listing, const char *path, const struct stat *status, Error *error);

/* Sorts the whole listing, and keeps one file of each path. */
void listing_drop_repeats(Listing *listing);

/* An .apk or .jar that is not hidden. */
bool listing_is_source(const char *name);

/* For a listing that one call of listing_add filled. NULL if the path is not in it. */
const ListedFile *listing_find(const Listing *listing, const char *path);
