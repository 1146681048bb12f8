/* Where one ODEX lives, or will live: a name in an open folder. */
#pragma once

#include "base/root.h"
#include "cache/names.h"

enum { SYSTEM_ID = 1000 };

typedef struct Place {
    int folder_fd;
    char *path;       /* for messages and dependency tables */
    const char *name; /* the end of `path` */
} Place;

#define PLACE_NONE ((Place){.folder_fd = -1})

/* An id of -1 stays the process's own, and so does one that the process has no right to give. */
typedef struct Ownership {
    uid_t uid;
    gid_t gid;
    mode_t mode;
} Ownership;

typedef enum LockMode {
    LOCK_WAIT,
    LOCK_TRY, /* fails with `errnum` EWOULDBLOCK while another process holds the lock */
} LockMode;

/* The cache entry of `source`. Creates the cache folder if it is absent. */
bool place_in_cache(Place *place, const Root *root, const char *source, SourceKind kind, Error *error);

/* Each leaves a folder that exists as it is. The second makes /data and the cache as Android's init does. */
bool place_make_folder(const Root *root, const char *path, Ownership ownership, Error *error);
bool place_make_cache(const Root *root, Error *error);

/* Any device path, or with a NULL `root` any host path. Its folder must exist. */
bool place_at(Place *place, const Root *root, const char *path, Error *error);
void place_free(Place *place);

/*
 * For a cache entry that no installd request describes: 1000:1000 and 0644, or 0640 and the source's group
 * if the source is not public. A present entry hands on the group and privacy that installd gave it.
 */
Ownership place_entry_ownership(const Place *place, int source_fd);

/* For a sibling: the owner of its source. */
Ownership place_sibling_ownership(int source_fd);

/* Takes the VM's flock on the present file; closing `*fd` drops it. `*fd` is -1 if there is no file. */
bool place_lock(const Place *place, LockMode mode, int *fd, Error *error);

/* Unlinks under the lock. Fails with `errnum` ENOENT if there is no file. */
bool place_remove(const Place *place, LockMode mode, Error *error);

/* Gives a present regular file its owner and mode, and touches nothing if it has them. */
bool place_set_ownership(const Place *place, Ownership ownership, Error *error);

/* The same for an open file. Returns false with errno set. */
bool ownership_apply(int fd, Ownership ownership);

/* Opens the present file for reading, following no link and waiting for no FIFO. -1 with errno set. */
int place_open(const Place *place);

/* An exclusive flock. Returns false with errno set. */
bool file_lock(int fd, LockMode mode);

static inline bool same_inode(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}
