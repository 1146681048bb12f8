#include "daemon/installd/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/text.h"

typedef struct Identity {
    dev_t device;
    ino_t inode;
} Identity;

static bool fail_with(int errnum) {
    errno = errnum;
    return false;
}

static void remove_keeping_errno(int parent_fd, const char *name, int flags) {
    int errnum = errno;
    unlinkat(parent_fd, name, flags);
    errno = errnum;
}

int folder_open(int parent_fd, const char *name) {
    return openat(parent_fd, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

/* An unprivileged daemon keeps what it makes, as it does in the cache. */
static bool may_keep(void) {
    return geteuid() != 0 && errno == EPERM;
}

bool folder_set_access(int fd, mode_t mode, Owner owner) {
    return fchmod(fd, mode) == 0 && (fchown(fd, owner.uid, owner.gid) == 0 || may_keep());
}

/* An app can put something else under a name between its making and its opening. */
static bool is_ours(const struct stat *status, mode_t type) {
    return ((status->st_mode & S_IFMT) == type && status->st_uid == geteuid()) || fail_with(ESTALE);
}

int folder_create(int parent_fd, const char *name, mode_t mode, Owner owner) {
    struct stat status;

    if (mkdirat(parent_fd, name, 0700) < 0)
        return -1;
    AUTO_CLOSE int fd = folder_open(parent_fd, name);
    if (fd >= 0 && fstat(fd, &status) == 0 && is_ours(&status, S_IFDIR) && folder_set_access(fd, mode, owner))
        return fd_take(&fd);
    remove_keeping_errno(parent_fd, name, AT_REMOVEDIR);
    return -1;
}

int folder_pin(int parent_fd, const char *name, struct stat *status) {
    AUTO_CLOSE int fd = openat(parent_fd, name, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    return fd >= 0 && fstatat(fd, "", status, AT_EMPTY_PATH) == 0 ? fd_take(&fd) : -1;
}

bool folder_give(int pinned_fd, Owner owner) {
    return fchownat(pinned_fd, "", owner.uid, owner.gid, AT_EMPTY_PATH) == 0 || may_keep();
}

bool folder_create_link(int parent_fd, const char *name, const char *target, Owner owner) {
    struct stat status;

    if (symlinkat(target, parent_fd, name) < 0)
        return false;
    AUTO_CLOSE int fd = folder_pin(parent_fd, name, &status);
    if (fd >= 0 && is_ours(&status, S_IFLNK) && folder_give(fd, owner))
        return true;
    remove_keeping_errno(parent_fd, name, 0);
    return false;
}

bool folder_list(int fd, Buffer *names) {
    AUTO_CLOSE int own_fd = folder_open(fd, ".");
    DIR *stream = own_fd >= 0 ? fdopendir(own_fd) : NULL;

    if (!stream)
        return false;
    fd_take(&own_fd);
    for (const struct dirent *entry; errno = 0, entry = readdir(stream);)
        if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, ".."))
            buffer_append(names, entry->d_name, strlen(entry->d_name) + 1);
    int errnum = names->failed ? ENOMEM : errno;
    closedir(stream);
    return errnum == 0 || fail_with(errnum);
}

bool cursor_start(Cursor *cursor, int fd) {
    cursor_free(cursor);
    cursor->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    return cursor->fd >= 0;
}

void cursor_free(Cursor *cursor) {
    fd_close(&cursor->fd);
    buffer_free(&cursor->trail);
    *cursor = CURSOR_NONE;
}

size_t cursor_depth(const Cursor *cursor) {
    return BUFFER_COUNT(&cursor->trail, Identity);
}

static void cursor_move(Cursor *cursor, int *fd) {
    fd_close(&cursor->fd);
    cursor->fd = fd_take(fd);
}

bool cursor_down(Cursor *cursor, const char *name) {
    AUTO_CLOSE int fd = folder_open(cursor->fd, name);
    struct stat status;

    if (fd < 0 || fstat(cursor->fd, &status) < 0)
        return false;
    Identity *left = buffer_extend(&cursor->trail, sizeof *left);
    if (!left)
        return fail_with(ENOMEM);
    *left = (Identity){status.st_dev, status.st_ino};
    cursor_move(cursor, &fd);
    return true;
}

bool cursor_up(Cursor *cursor) {
    const Identity *above = &BUFFER_ITEMS(&cursor->trail, Identity)[cursor_depth(cursor) - 1];
    AUTO_CLOSE int fd = folder_open(cursor->fd, "..");
    struct stat status;

    if (fd < 0 || fstat(fd, &status) < 0)
        return false;
    if (status.st_dev != above->device || status.st_ino != above->inode)
        return fail_with(ESTALE);
    cursor->trail.size -= sizeof *above;
    cursor_move(cursor, &fd);
    return true;
}
