/* Whole reads and writes on descriptors. Each returns false with errno set. */
#pragma once

#include "base/buffer.h"

/* Closes unless negative, sets to -1 and keeps errno. */
void fd_close(int *fd);
#define AUTO_CLOSE CLEANUP(fd_close)

static inline int fd_take(int *fd) {
    int taken = *fd;
    *fd = -1;
    return taken;
}

bool write_all(int fd, Bytes bytes);

/* Fails with ENODATA if the file ends first. */
bool read_exactly(int fd, void *data, size_t size, uint64_t offset);

/* Appends up to the end of the file. Fails with EFBIG past `limit` bytes. */
bool read_to_end(int fd, size_t limit, Buffer *out);

/* Maps a whole regular file for reading; an empty file gives empty bytes. Fails with EINVAL on other kinds.
 */
bool file_map(int fd, Bytes *out);
void file_unmap(Bytes *mapping);
