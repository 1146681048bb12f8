#include "base/root.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/openat2.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"

enum { MAX_LINKS = 40, MAX_DEPTH = 256 };

/* The folders entered so far. ".." pops one, so that it cannot follow a folder that was moved out. */
typedef struct PathWalk {
    int folders[MAX_DEPTH];
    unsigned depth, n_links;
    char rest[PATH_MAX];
} PathWalk;

static int fail_with(int errnum) {
    errno = errnum;
    return -1;
}

bool root_init(Root *root, const char *host_path, Error *error) {
    AUTO_CLOSE int fd = open(host_path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return error_from_errno(error, errno, "open the root %s", host_path);
    char *path = strdup(host_path);
    if (!path)
        return error_no_memory(error);
    *root = (Root){.fd = fd_take(&fd), .path = path};
    return true;
}

void root_free(Root *root) {
    fd_close(&root->fd);
    free(TAKE_PTR(root->path));
}

static void walk_to_root(PathWalk *walk) {
    for (; walk->depth; walk->depth--)
        fd_close(&walk->folders[walk->depth]);
}

/* Moves the next name out of `rest`, which is then empty or starts with a slash. */
static bool walk_take_name(PathWalk *walk, char name[NAME_MAX + 1]) {
    const char *start = walk->rest + strspn(walk->rest, "/");
    size_t length = strcspn(start, "/");

    if (length > NAME_MAX)
        return false;
    snprintf(name, NAME_MAX + 1, "%.*s", (int)MAX(length, 1), length ? start : ".");
    memmove(walk->rest, start + length, strlen(start + length) + 1);
    if (text_equal(name, "..")) {
        if (walk->depth)
            fd_close(&walk->folders[walk->depth--]);
        name[1] = '\0';
    }
    return true;
}

/* Puts the target of a link before the rest. Returns 1, 0 if `name` is no link, or -1. */
static int walk_expand_link(PathWalk *walk, const char *name) {
    char target[PATH_MAX];
    ssize_t length = readlinkat(walk->folders[walk->depth], name, target, sizeof target);

    if (length <= 0)
        return 0;
    if (++walk->n_links > MAX_LINKS)
        return fail_with(ELOOP);
    size_t rest_size = strlen(walk->rest) + 1;
    if ((size_t)length + rest_size > sizeof walk->rest)
        return fail_with(ENAMETOOLONG);
    memmove(walk->rest + length, walk->rest, rest_size);
    memcpy(walk->rest, target, (size_t)length);
    if (target[0] == '/')
        walk_to_root(walk);
    return 1;
}

static int walk_enter(PathWalk *walk, const char *name) {
    if (text_equal(name, "."))
        return 0;
    if (walk->depth + 1 == MAX_DEPTH)
        return fail_with(ENAMETOOLONG);
    int fd = openat(walk->folders[walk->depth], name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (fd >= 0)
        walk->folders[++walk->depth] = fd;
    return fd;
}

int root_open_by_walking(const Root *root, const char *path, int flags, mode_t mode) {
    CLEANUP(walk_to_root) PathWalk walk = {.folders = {root->fd}};
    bool follow_last = !(flags & O_NOFOLLOW) && !(flags & O_CREAT && flags & O_EXCL);
    char name[NAME_MAX + 1];

    if (!*path)
        return fail_with(ENOENT);
    if (strlen(path) >= sizeof walk.rest)
        return fail_with(ENAMETOOLONG);
    strcpy(walk.rest, path);
    while (walk_take_name(&walk, name)) {
        bool last = !walk.rest[0];
        int expanded = !last || follow_last ? walk_expand_link(&walk, name) : 0;
        if (expanded > 0)
            continue;
        if (expanded == 0 && last)
            return openat(walk.folders[walk.depth], name, flags | O_NOFOLLOW | O_CLOEXEC | O_NOCTTY, mode);
        if (expanded < 0 || walk_enter(&walk, name) < 0)
            return -1;
    }
    return fail_with(ENAMETOOLONG);
}

int root_open(const Root *root, const char *path, int flags, mode_t mode) {
    bool creates = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE;
    struct open_how how = {
        .flags = (unsigned)(flags | O_CLOEXEC | (flags & O_PATH ? 0 : O_NOCTTY | O_LARGEFILE)),
        .mode = creates ? mode : 0,
        .resolve = RESOLVE_IN_ROOT | RESOLVE_NO_MAGICLINKS,
    };
    int fd = (int)syscall(SYS_openat2, root->fd, path, &how, sizeof how);

    /* EPERM is how older container filters answer an unknown call, and EAGAIN reports a rename race. */
    if (fd < 0 && (errno == ENOSYS || errno == EPERM || errno == EAGAIN))
        return root_open_by_walking(root, path, flags, mode);
    return fd;
}

int root_open_file(const Root *root, const char *path) {
    AUTO_CLOSE int fd = root_open(root, path, O_RDONLY | O_NONBLOCK, 0);
    struct stat status;

    if (fd < 0 || fstat(fd, &status) < 0)
        return -1;
    if (!S_ISREG(status.st_mode))
        return fail_with(S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
    return fd_take(&fd);
}

int root_open_parent(const Root *root, const char *path, const char **name) {
    const char *slash = strrchr(path, '/');
    char folder[PATH_MAX];

    *name = slash ? slash + 1 : path;
    if (!**name || text_equal(*name, ".") || text_equal(*name, ".."))
        return fail_with(EINVAL);
    if (snprintf(folder, sizeof folder, "/%.*s", (int)(*name - path), path) >= (int)sizeof folder)
        return fail_with(ENAMETOOLONG);
    return root_open(root, folder, O_RDONLY | O_DIRECTORY, 0);
}

bool root_stat(const Root *root, const char *path, int flags, struct stat *status) {
    AUTO_CLOSE int fd = root_open(root, path, O_PATH | flags, 0);

    /* fstat refuses an O_PATH descriptor before Linux 3.6. */
    return fd >= 0 && fstatat(fd, "", status, AT_EMPTY_PATH) == 0;
}
