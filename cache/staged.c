#include "cache/staged.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"

#define TEMPORARY_PREFIX ".dexoptd-"
#define TEMPORARY_SUFFIX ".tmp"

enum { MAX_NAME_TRIES = 100, STAGED_MODE = 0600 };

typedef struct ProcPath {
    char text[32];
} ProcPath;

static ProcPath proc_path(int fd) {
    ProcPath path;

    snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", fd);
    return path;
}

bool staged_is_temporary(const char *name) {
    return text_starts_with(name, TEMPORARY_PREFIX) && text_ends_with(name, TEMPORARY_SUFFIX);
}

/* The clock tells apart the processes of two containers that share an id. */
static void choose_name(Staged *staged) {
    static atomic_uint n_chosen;
    struct timespec now = {0};

    clock_gettime(CLOCK_MONOTONIC, &now);
    snprintf(staged->temporary, sizeof staged->temporary, TEMPORARY_PREFIX "%x-%x-%x" TEMPORARY_SUFFIX,
             (unsigned)getpid(), atomic_fetch_add(&n_chosen, 1), (unsigned)now.tv_nsec);
}

/* Calls `claim` with new names for as long as it fails with EEXIST. */
static bool take_name(Staged *staged, bool (*claim)(Staged *staged)) {
    for (unsigned i = 0; i < MAX_NAME_TRIES; i++) {
        choose_name(staged);
        if (claim(staged))
            return true;
        if (errno != EEXIST)
            break;
    }
    staged->temporary[0] = '\0';
    return false;
}

static bool link_nameless(Staged *staged) {
    return linkat(AT_FDCWD, proc_path(staged->fd).text, staged->place->folder_fd, staged->temporary,
                  AT_SYMLINK_FOLLOW) == 0;
}

static bool create_named(Staged *staged) {
    int folder = staged->place->folder_fd;
    struct stat status;
    AUTO_CLOSE int fd = openat(folder, staged->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, STAGED_MODE);

    if (fd < 0)
        return false;
    if (!file_lock(fd, LOCK_WAIT) || fstat(fd, &status) < 0) {
        int cause = errno;
        (void)unlinkat(folder, staged->temporary, 0);
        errno = cause;
        return false;
    }
    if (status.st_nlink == 0) { /* a prune took it for dead before the lock was on */
        errno = EEXIST;
        return false;
    }
    staged->fd = fd_take(&fd);
    return true;
}

/* Needs Linux 3.11, a file system that can, and /proc to give the file its name by. */
static bool create_nameless(Staged *staged) {
    AUTO_CLOSE int fd = openat(staged->place->folder_fd, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, STAGED_MODE);

    if (fd < 0 || access(proc_path(fd).text, F_OK) < 0 || !file_lock(fd, LOCK_WAIT))
        return false;
    staged->fd = fd_take(&fd);
    return true;
}

bool staged_create(Staged *staged, const Place *place, Error *error) {
    *staged = (Staged){.place = place, .fd = -1};
    return create_nameless(staged) || take_name(staged, create_named) ||
           error_from_errno(error, errno, "create %s", place->path);
}

bool staged_commit(Staged *staged, Ownership ownership, LockMode mode, Error *error) {
    const Place *place = staged->place;
    AUTO_CLOSE int lock = -1;

    if (!ownership_apply(staged->fd, ownership) || fsync(staged->fd) < 0)
        return error_from_errno(error, errno, "write %s", place->path);
    if (!place_lock(place, mode, &lock, error))
        return false;
    if ((!staged->temporary[0] && !take_name(staged, link_nameless)) ||
        renameat(place->folder_fd, staged->temporary, place->folder_fd, place->name) < 0)
        return error_from_errno(error, errno, "put %s in place", place->path);
    staged->temporary[0] = '\0';

    /* EINVAL: the file system cannot sync a folder. */
    bool synced = fsync(place->folder_fd) == 0 || errno == EINVAL ||
                  error_from_errno(error, errno, "sync the folder of %s", place->path);
    /* Closing would not drop the lock while a forked process still has the descriptor. */
    (void)flock(staged->fd, LOCK_UN);
    return synced;
}

void staged_discard(Staged *staged) {
    if (staged->temporary[0])
        (void)unlinkat(staged->place->folder_fd, staged->temporary, 0);
    staged->temporary[0] = '\0';
    fd_close(&staged->fd);
}
