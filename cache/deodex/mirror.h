/* A copy of a tree that is built under a temporary name and appears whole. No link is ever followed. */
#pragma once

#include <stdatomic.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/root.h"

typedef struct MirrorFile {
    const char *path; /* a device path; "" for the top folder */
    struct stat status;
    atomic_bool is_settled; /* written with other content, or left out */
} MirrorFile;

typedef struct Mirror {
    const Root *from;
    char *path, *temporary;
    int fd;
    MirrorFile *files; /* sorted by path, folders too */
    size_t n_files;
    Buffer listed;
    Arena arena;
} Mirror;

#define MIRROR_NONE ((Mirror){.fd = -1})

/* Lists `from` and makes its folders. The host path must be absent or an empty folder, and outside `from`. */
bool mirror_begin(Mirror *mirror, const Root *from, const char *path, Error *error);

/* Removes the copy, unless it was finished. */
void mirror_free(Mirror *mirror);

/* NULL if the tree has nothing of this name. */
MirrorFile *mirror_find(const Mirror *mirror, const char *path);

/* Writes a file with the owner, mode, times and attributes of `model`. Any thread may call it. */
bool mirror_write(const Mirror *mirror, const char *path, const MirrorFile *model, Bytes content,
                  Error *error);

/* Copies all that is not settled, and gives the copy its name. */
bool mirror_finish(Mirror *mirror, unsigned n_threads, Error *error);
