#include "cache/place.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/io.h"

enum { FOLDER_MODE = 0771, PUBLIC_MODE = 0644, PRIVATE_MODE = 0640 };

bool ownership_apply(int fd, Ownership ownership) {
    /* The mode comes first, while the file is still ours. EINVAL is an id outside a user namespace. */
    if (fchmod(fd, ownership.mode) < 0 && errno != EPERM && errno != ENOTSUP)
        return false;
    return fchown(fd, ownership.uid, ownership.gid) == 0 || errno == EPERM || errno == EINVAL ||
           errno == ENOTSUP;
}

bool place_make_folder(const Root *root, const char *path, Ownership ownership, Error *error) {
    const char *name;
    AUTO_CLOSE int parent = root_open_parent(root, path, &name);

    if (parent < 0 || mkdirat(parent, name, ownership.mode) < 0)
        return errno == EEXIST || error_from_errno(error, errno, "create %s", path);
    AUTO_CLOSE int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0 || !ownership_apply(fd, ownership) || fsync(parent) < 0)
        return error_from_errno(error, errno, "create %s", path);
    return true;
}

bool place_make_cache(const Root *root, Error *error) {
    const Ownership ownership = {SYSTEM_ID, SYSTEM_ID, FOLDER_MODE};

    return place_make_folder(root, "/data", ownership, error) &&
           place_make_folder(root, CACHE_FOLDER, ownership, error);
}

static int open_host_parent(const char *path, const char **name) {
    const char *slash = strrchr(path, '/');

    *name = slash ? slash + 1 : path;
    AUTO_FREE char *folder = slash ? strndup(path, (size_t)(*name - path)) : strdup(".");
    return folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
}

bool place_at(Place *place, const Root *root, const char *path, Error *error) {
    const char *name;
    AUTO_FREE char *copy = strdup(path);

    if (!copy)
        return error_no_memory(error);
    int fd = root ? root_open_parent(root, copy, &name) : open_host_parent(copy, &name);
    if (fd < 0)
        return error_from_errno(error, errno, "open the folder of %s", path);
    *place = (Place){.folder_fd = fd, .path = TAKE_PTR(copy), .name = name};
    return true;
}

bool place_in_cache(Place *place, const Root *root, const char *source, SourceKind kind, Error *error) {
    char path[sizeof CACHE_FOLDER + NAME_MAX + 1] = CACHE_FOLDER "/";

    if (!name_of_entry(source, kind, path + sizeof CACHE_FOLDER, error))
        return false;
    Error first;
    if (place_at(place, root, path, &first))
        return true;
    if (first.errnum != ENOENT) {
        *error = first;
        return false;
    }
    return place_make_cache(root, error) && place_at(place, root, path, error);
}

void place_free(Place *place) {
    fd_close(&place->folder_fd);
    free(place->path);
    *place = PLACE_NONE;
}

Ownership place_entry_ownership(const Place *place, int source_fd) {
    struct stat source = {0}, entry;

    if (fstat(source_fd, &source) < 0 || !(source.st_mode & S_IROTH))
        return (Ownership){SYSTEM_ID, source.st_gid, PRIVATE_MODE};
    if (fstatat(place->folder_fd, place->name, &entry, AT_SYMLINK_NOFOLLOW) < 0 || entry.st_uid != SYSTEM_ID)
        return (Ownership){SYSTEM_ID, SYSTEM_ID, PUBLIC_MODE};
    return (Ownership){SYSTEM_ID, entry.st_gid,
                       (entry.st_mode & ALLPERMS) == PRIVATE_MODE ? PRIVATE_MODE : PUBLIC_MODE};
}

Ownership place_sibling_ownership(int source_fd) {
    struct stat source;

    if (fstat(source_fd, &source) < 0)
        return (Ownership){(uid_t)-1, (gid_t)-1, PRIVATE_MODE};
    return (Ownership){source.st_uid, source.st_gid, source.st_mode & S_IROTH ? PUBLIC_MODE : PRIVATE_MODE};
}

int place_open(const Place *place) {
    return openat(place->folder_fd, place->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

bool file_lock(int fd, LockMode mode) {
    if (TEMP_FAILURE_RETRY(flock(fd, LOCK_EX | (mode == LOCK_TRY ? LOCK_NB : 0))) == 0)
        return true;
    /* A file system that has no locks, or (NFS) none for readers, has no VM that relies on them. */
    return errno == ENOLCK || errno == ENOSYS || errno == ENOTSUP || errno == EBADF;
}

static bool fail_to_lock(const Place *place, Error *error) {
    if (errno != EWOULDBLOCK)
        return error_from_errno(error, errno, "lock %s", place->path);
    error_set(error, ERROR_SYSTEM, "%s is locked by another process", place->path);
    error->errnum = EWOULDBLOCK;
    return false;
}

bool place_lock(const Place *place, LockMode mode, int *fd, Error *error) {
    for (*fd = -1;;) {
        struct stat locked, named;
        AUTO_CLOSE int file = place_open(place);

        if (file < 0) /* no VM holds a link or a socket; what we may not read is still safe to rename over */
            return errno == ENOENT || errno == ELOOP || errno == ENXIO || errno == EACCES ||
                   fail_to_lock(place, error);
        if (!file_lock(file, mode) || fstat(file, &locked) < 0)
            return fail_to_lock(place, error);
        if (fstatat(place->folder_fd, place->name, &named, AT_SYMLINK_NOFOLLOW) < 0)
            return errno == ENOENT || fail_to_lock(place, error);
        if (same_inode(&locked, &named)) { /* else the holder replaced it while we waited */
            *fd = fd_take(&file);
            return true;
        }
    }
}

bool place_remove(const Place *place, LockMode mode, Error *error) {
    AUTO_CLOSE int lock = -1;

    return place_lock(place, mode, &lock, error) &&
           (unlinkat(place->folder_fd, place->name, 0) == 0 ||
            error_from_errno(error, errno, "remove %s", place->path));
}

bool place_set_ownership(const Place *place, Ownership ownership, Error *error) {
    struct stat status;
    AUTO_CLOSE int fd = place_open(place);

    if (fd < 0 || fstat(fd, &status) < 0)
        return error_from_errno(error, errno, "open %s", place->path);
    if (!S_ISREG(status.st_mode))
        return error_system(error, "%s is not a regular file", place->path);
    if ((status.st_mode & ALLPERMS) == ownership.mode &&
        (ownership.uid == (uid_t)-1 || status.st_uid == ownership.uid) &&
        (ownership.gid == (gid_t)-1 || status.st_gid == ownership.gid))
        return true;
    return ownership_apply(fd, ownership) ||
           error_from_errno(error, errno, "set the owner of %s", place->path);
}
