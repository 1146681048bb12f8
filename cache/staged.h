/*
 * A file that is being written and will replace the one at a Place. Readers see the old file or the whole
 * new one, and the old one is never truncated. Where the kernel allows, it has no name until its commit.
 */
#pragma once

#include "cache/place.h"

typedef struct Staged {
    const Place *place; /* borrowed */
    int fd;             /* empty at first, and open for reading and writing */
    char temporary[40]; /* "" while it has no name */
} Staged;

#define STAGED_NONE ((Staged){.fd = -1})

bool staged_create(Staged *staged, const Place *place, Error *error);

/* Owner, fsync, the VM's lock, rename, fsync of the folder. After EWOULDBLOCK it may be called again. */
bool staged_commit(Staged *staged, Ownership ownership, LockMode mode, Error *error);

/* Call it after a commit too. */
void staged_discard(Staged *staged);

/* Whether a name in a folder is one of our temporaries. Its writer holds a flock on it while it lives. */
bool staged_is_temporary(const char *name);
