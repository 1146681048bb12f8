#include "base/io.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_with(int errnum) {
    errno = errnum;
    return false;
}

void fd_close(int *fd) {
    int saved = errno;

    if (*fd >= 0)
        close(fd_take(fd));
    errno = saved;
}

bool write_all(int fd, Bytes bytes) {
    for (size_t done = 0; done < bytes.size;) {
        ssize_t n = TEMP_FAILURE_RETRY(write(fd, bytes.data + done, bytes.size - done));
        if (n <= 0)
            return fail_with(n < 0 ? errno : ENOSPC);
        done += (size_t)n;
    }
    return true;
}

bool read_exactly(int fd, void *data, size_t size, uint64_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t n =
            TEMP_FAILURE_RETRY(pread(fd, (uint8_t *)data + done, size - done, (off_t)(offset + done)));
        if (n <= 0)
            return fail_with(n < 0 ? errno : ENODATA);
        done += (size_t)n;
    }
    return true;
}

bool read_to_end(int fd, size_t limit, Buffer *out) {
    const size_t step = 4 * KIB;

    for (size_t start = out->size; out->size - start <= limit;) {
        uint8_t *room = buffer_reserve(out, step);
        if (!room)
            return fail_with(ENOMEM);
        ssize_t n = TEMP_FAILURE_RETRY(read(fd, room, out->capacity - out->size - 1));
        if (n <= 0)
            return n == 0;
        out->size += (size_t)n;
    }
    return fail_with(EFBIG);
}

bool file_map(int fd, Bytes *out) {
    struct stat status;

    if (fstat(fd, &status) < 0)
        return false;
    if (!S_ISREG(status.st_mode))
        return fail_with(S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
    if ((uint64_t)status.st_size > SIZE_MAX / 2)
        return fail_with(EFBIG);

    size_t size = (size_t)status.st_size;
    const void *data = size ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0) : "";
    if (data == MAP_FAILED)
        return false;
    *out = (Bytes){data, size};
    return true;
}

void file_unmap(Bytes *mapping) {
    if (mapping->size)
        munmap((void *)mapping->data, mapping->size);
    *mapping = (Bytes){0};
}
