#include "cache/operand.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/place.h"

/* The part of an absolute host path that follows the root's folder, or NULL if it does not pass through it.
 */
static const char *part_in_root(char *path, const struct stat *root) {
    for (char *slash = path; slash; slash = strchr(slash + 1, '/')) {
        struct stat status;
        *slash = '\0';
        bool is_root = stat(slash == path ? "/" : path, &status) == 0 && same_inode(&status, root);
        *slash = '/';
        if (is_root)
            return slash;
    }
    return NULL;
}

/* The path with the links and dots of its folder resolved. The last name stays, since it names the entry. */
static bool resolve_folder(const char *path, char out[PATH_MAX]) {
    const char *name = basename(path);
    char folder[PATH_MAX];

    if (snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path) >= PATH_MAX ||
        !realpath(folder, out))
        return false;
    size_t length = out[1] ? strlen(out) : 0;
    return (size_t)snprintf(out + length, PATH_MAX - length, "/%s", name) < PATH_MAX - length;
}

static bool is_plain(const char *path) {
    return path[0] == '/' && !strstr(path, "//") && !strstr(path, "/./") && !strstr(path, "/../");
}

/* Links inside the root are part of a device path (/vendor is one), so the spelling is kept where it can be.
 */
static const char *to_device_path(const Root *root, const char *path, char scratch[PATH_MAX]) {
    struct stat status;
    const char *inside = NULL;

    if (fstatat(root->fd, ".", &status, 0) < 0)
        return NULL;
    if (is_plain(path) && snprintf(scratch, PATH_MAX, "%s", path) < PATH_MAX)
        inside = part_in_root(scratch, &status);
    if (!inside && resolve_folder(path, scratch))
        inside = part_in_root(scratch, &status);
    return inside;
}

bool operand_open(NamedFile *operand, const Root *root, const char *path, Error *error) {
    const int flags = O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    char scratch[PATH_MAX];
    const char *device_path = to_device_path(root, path, scratch);
    AUTO_CLOSE int fd = device_path ? root_open(root, device_path, flags, 0) : open(path, flags);
    struct stat status;

    if (fd < 0 && errno == ENOENT && !device_path && path[0] == '/')
        fd = root_open(root, device_path = path, flags, 0);
    if (fd < 0 || fstat(fd, &status) < 0) {
        bool is_absent = errno == ENOENT || errno == ENOTDIR;
        error_from_errno(error, errno, "%s", path);
        error->kind = is_absent ? ERROR_INPUT : ERROR_SYSTEM;
        return false;
    }
    if (!S_ISREG(status.st_mode))
        return error_refuse(error, "%s: %s", path,
                            S_ISDIR(status.st_mode) ? "a folder, not a file" : "not a regular file");

    char *copy = device_path ? strdup(device_path) : NULL;
    if (device_path && !copy)
        return error_no_memory(error);
    *operand = (NamedFile){.fd = fd_take(&fd), .device_path = copy};
    return true;
}

void operand_free(NamedFile *operand) {
    fd_close(&operand->fd);
    free(TAKE_PTR(operand->device_path));
}
