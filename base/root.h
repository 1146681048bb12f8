/* A folder that stands for the device's "/". No link and no ".." in a device path leads out of it. */
#pragma once

#include <sys/stat.h>

#include "base/error.h"

typedef struct Root {
    int fd;
    char *path; /* on the host, for messages */
} Root;

#define ROOT_NONE ((Root){.fd = -1})

bool root_init(Root *root, const char *host_path, Error *error);
void root_free(Root *root);

/*
 * open(2) of a device path, with O_CLOEXEC and O_NOCTTY. Links are followed as a process in a chroot
 * would follow them; O_NOFOLLOW refuses one in the last place. Returns -1 with errno set.
 */
int root_open(const Root *root, const char *path, int flags, mode_t mode);

/* Opens a regular file for reading, without blocking on a FIFO. Fails with EISDIR or EINVAL on other kinds.
 */
int root_open_file(const Root *root, const char *path);

/* Opens the folder that holds the last name of `path`, for the *at calls, and points `name` at that name. */
int root_open_parent(const Root *root, const char *path, const char **name);

/* stat(2), or lstat(2) if `flags` is O_NOFOLLOW. */
bool root_stat(const Root *root, const char *path, int flags, struct stat *status);

/* What root_open does on kernels without openat2(2), which Dalvik devices run. */
int root_open_by_walking(const Root *root, const char *path, int flags, mode_t mode);
