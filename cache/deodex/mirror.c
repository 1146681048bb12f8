#include "cache/deodex/mirror.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/io.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cache/place.h"

enum { PRIVATE_FOLDER = 0700, PRIVATE_FILE = 0600, MAX_OPEN_FOLDERS = 16, ATTRIBUTES_SIZE = 4096 };
#define COPY_BLOCK_SIZE (64 * KIB)

static const char *relative(const char *path) {
    return *path ? path + 1 : ".";
}

static int open_original(const Mirror *mirror, const MirrorFile *file) {
    return root_open(mirror->from, *file->path ? file->path : "/", O_RDONLY | O_NOFOLLOW | O_NONBLOCK, 0);
}

static void close_folder(DIR **folder) {
    if (*folder)
        closedir(*folder);
}

static bool add_file(Mirror *mirror, int folder, const char *parent, const char *name, Error *error) {
    MirrorFile file = {0};
    char path[PATH_MAX];

    if (snprintf(path, sizeof path, "%s/%s", parent, name) >= PATH_MAX)
        return error_from_errno(error, ENAMETOOLONG, "list %s", parent);
    if (fstatat(folder, name, &file.status, AT_SYMLINK_NOFOLLOW) < 0)
        return error_from_errno(error, errno, "list %s", path);
    if (S_ISDIR(file.status.st_mode) && mkdirat(mirror->fd, relative(path), PRIVATE_FOLDER) < 0)
        return error_from_errno(error, errno, "create %s%s", mirror->path, path);
    file.path = arena_strdup(&mirror->arena, path);
    buffer_append(&mirror->listed, &file, sizeof file);
    return (file.path && !mirror->listed.failed) || error_no_memory(error);
}

static bool list_folder(Mirror *mirror, const MirrorFile *file, Error *error) {
    const char *path = file->path; /* `file` moves as the list grows */
    int fd = open_original(mirror, file);
    CLEANUP(close_folder) DIR *folder = fd < 0 ? NULL : fdopendir(fd);

    if (!folder)
        fd_close(&fd);
    for (const struct dirent *entry; folder && (errno = 0, entry = readdir(folder));)
        if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, "..") &&
            !add_file(mirror, fd, path, entry->d_name, error))
            return false;
    return errno == 0 || error_from_errno(error, errno, "list %s%s", mirror->from->path, path);
}

static int compare_files(const void *a, const void *b) {
    return strcmp(((const MirrorFile *)a)->path, ((const MirrorFile *)b)->path);
}

static bool list_tree(Mirror *mirror, const struct stat *top, Error *error) {
    BUFFER_PUSH(&mirror->listed, MirrorFile, .path = "", .status = *top);
    if (mirror->listed.failed)
        return error_no_memory(error);
    for (size_t i = 0; i < BUFFER_COUNT(&mirror->listed, MirrorFile); i++) {
        const MirrorFile *file = &BUFFER_ITEMS(&mirror->listed, MirrorFile)[i];
        if (S_ISDIR(file->status.st_mode) && !list_folder(mirror, file, error))
            return false;
    }
    mirror->files = BUFFER_ITEMS(&mirror->listed, MirrorFile);
    mirror->n_files = BUFFER_COUNT(&mirror->listed, MirrorFile);
    qsort(mirror->files, mirror->n_files, sizeof(MirrorFile), compare_files);
    return true;
}

static bool is_free(const char *path) {
    CLEANUP(close_folder) DIR *folder = NULL;
    struct stat status;

    if (lstat(path, &status) < 0)
        return true;
    if (!S_ISDIR(status.st_mode) || !(folder = opendir(path)))
        return false;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, ".."))
            return false;
    return true;
}

/* Whether the folder of `place` is `top`, or lies below it. */
static bool lies_inside(const Place *place, const struct stat *top) {
    char up[PATH_MAX] = ".";
    struct stat status, below = {0};

    for (size_t length = 1; length + sizeof "/.." <= sizeof up &&
                            fstatat(place->folder_fd, up, &status, 0) == 0 && !same_inode(&status, &below);
         length += strlen("/.."), below = status) {
        if (same_inode(&status, top))
            return true;
        memcpy(up + length, "/..", sizeof "/..");
    }
    return false;
}

static bool make_temporary(Mirror *mirror, const struct stat *top, Error *error) {
    CLEANUP(place_free) Place place = PLACE_NONE;
    char name[PATH_MAX];

    if (!place_at(&place, NULL, mirror->path, error))
        return false;
    if (lies_inside(&place, top))
        return error_usage(error, "%s lies inside %s, which is never changed", mirror->path,
                           mirror->from->path);
    if (!is_free(mirror->path))
        return error_usage(error, "%s exists: give -o a new name, or an empty folder", mirror->path);
    snprintf(name, sizeof name, "%s.partial-XXXXXX", mirror->path);
    if (!(mirror->temporary = arena_strdup(&mirror->arena, name)))
        return error_no_memory(error);
    if (!(mirror->temporary = mkdtemp(mirror->temporary)) ||
        (mirror->fd = open(mirror->temporary, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)) < 0)
        return error_from_errno(error, errno, "create %s", mirror->path);
    return true;
}

bool mirror_begin(Mirror *mirror, const Root *from, const char *path, Error *error) {
    struct stat top;

    mirror->from = from;
    if (!(mirror->path = arena_strdup(&mirror->arena, path)))
        return error_no_memory(error);
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/'; length--)
        mirror->path[length - 1] = '\0';
    if (fstatat(from->fd, ".", &top, 0) < 0)
        return error_from_errno(error, errno, "list %s", from->path);
    return make_temporary(mirror, &top, error) && list_tree(mirror, &top, error);
}

static int remove_file(const char *path, const struct stat *status UNUSED, int kind UNUSED,
                       struct FTW *where UNUSED) {
    (void)remove(path);
    return 0;
}

void mirror_free(Mirror *mirror) {
    for (size_t i = 0; mirror->temporary && i < mirror->n_files; i++)
        if (S_ISDIR(mirror->files[i].status.st_mode)) /* it may have been made read-only */
            (void)fchmodat(mirror->fd, relative(mirror->files[i].path), PRIVATE_FOLDER, 0);
    if (mirror->temporary)
        (void)nftw(mirror->temporary, remove_file, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    fd_close(&mirror->fd);
    buffer_free(&mirror->listed);
    arena_free(&mirror->arena);
}

MirrorFile *mirror_find(const Mirror *mirror, const char *path) {
    return bsearch(&(MirrorFile){.path = path}, mirror->files, mirror->n_files, sizeof(MirrorFile),
                   compare_files);
}

/* SELinux labels and capabilities, as far as this user may set them. */
static void copy_attributes(int from, int to) {
    char names[ATTRIBUTES_SIZE], value[ATTRIBUTES_SIZE];
    ssize_t total = flistxattr(from, names, sizeof names);

    for (const char *name = names; name - names < total; name += strlen(name) + 1) {
        ssize_t size = fgetxattr(from, name, value, sizeof value);
        if (size >= 0)
            (void)fsetxattr(to, name, value, (size_t)size, 0);
    }
}

/* A set-id bit goes only with its owner: it would otherwise lend the rights of whoever makes the copy. */
static bool copy_metadata(int from, int to, const struct stat *status) {
    bool has_owner = fchown(to, status->st_uid, status->st_gid) == 0;
    mode_t mode = status->st_mode & (has_owner ? ALLPERMS : ACCESSPERMS | S_ISVTX);

    copy_attributes(from, to);
    return (fchmod(to, mode) == 0 || errno == EPERM || errno == ENOTSUP) &&
           futimens(to, (struct timespec[]){status->st_atim, status->st_mtim}) == 0;
}

static int create_file(const Mirror *mirror, const char *path) {
    return openat(mirror->fd, relative(path), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, PRIVATE_FILE);
}

bool mirror_write(const Mirror *mirror, const char *path, const MirrorFile *model, Bytes content,
                  Error *error) {
    AUTO_CLOSE int from = open_original(mirror, model);
    AUTO_CLOSE int to = create_file(mirror, path);

    return (to >= 0 && write_all(to, content) && copy_metadata(from, to, &model->status)) ||
           error_from_errno(error, errno, "write %s%s", mirror->path, path);
}

static bool copy_regular(const Mirror *mirror, const MirrorFile *file) {
    AUTO_CLOSE int from = open_original(mirror, file);
    AUTO_CLOSE int to = from < 0 ? -1 : create_file(mirror, file->path);
    uint8_t block[COPY_BLOCK_SIZE];
    ssize_t size = -1;

    while (to >= 0 && (size = TEMP_FAILURE_RETRY(read(from, block, sizeof block))) > 0)
        if (!write_all(to, (Bytes){block, (size_t)size}))
            return false;
    return size == 0 && copy_metadata(from, to, &file->status);
}

/* A link, a FIFO, a socket or a device. None of them is opened. */
static bool copy_special(const Mirror *mirror, const MirrorFile *file) {
    const struct stat *status = &file->status;
    const char *name = relative(file->path);
    char target[PATH_MAX] = "";

    if (S_ISLNK(status->st_mode)) {
        if (readlinkat(mirror->from->fd, name, target, sizeof target - 1) < 0 ||
            symlinkat(target, mirror->fd, name) < 0)
            return false;
    } else if (mknodat(mirror->fd, name, status->st_mode & S_IFMT, status->st_rdev) < 0 ||
               fchmodat(mirror->fd, name, status->st_mode & ACCESSPERMS, 0) < 0) {
        return false;
    }
    (void)!fchownat(mirror->fd, name, status->st_uid, status->st_gid, AT_SYMLINK_NOFOLLOW);
    return utimensat(mirror->fd, name, (struct timespec[]){status->st_atim, status->st_mtim},
                     AT_SYMLINK_NOFOLLOW) == 0;
}

static bool finish_folder(const Mirror *mirror, const MirrorFile *file) {
    AUTO_CLOSE int from = open_original(mirror, file);
    AUTO_CLOSE int to = openat(mirror->fd, relative(file->path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    return to >= 0 && copy_metadata(from, to, &file->status);
}

typedef struct Copying {
    const Mirror *mirror;
    atomic_bool failed;
    Error *error;
} Copying;

static void note_failure(Copying *copying, const MirrorFile *file) {
    if (!atomic_exchange(&copying->failed, true))
        error_from_errno(copying->error, errno, "copy %s%s", copying->mirror->from->path, file->path);
}

static void copy_file(void *context, size_t index, unsigned thread UNUSED) {
    Copying *copying = context;
    const MirrorFile *file = &copying->mirror->files[index];

    if (copying->failed || file->is_settled || S_ISDIR(file->status.st_mode))
        return;
    if (!(S_ISREG(file->status.st_mode) ? copy_regular : copy_special)(copying->mirror, file))
        note_failure(copying, file);
}

bool mirror_finish(Mirror *mirror, unsigned n_threads, Error *error) {
    Copying copying = {mirror, .error = error};

    parallel_for(mirror->n_files, n_threads, copy_file, &copying);
    for (size_t i = mirror->n_files; !copying.failed && i--;) /* a folder after what it holds */
        if (S_ISDIR(mirror->files[i].status.st_mode) && !finish_folder(mirror, &mirror->files[i]))
            note_failure(&copying, &mirror->files[i]);
    if (copying.failed)
        return false;
    if (rename(mirror->temporary, mirror->path) < 0)
        return error_from_errno(error, errno, "put %s in place", mirror->path);
    mirror->temporary = NULL;
    return true;
}
