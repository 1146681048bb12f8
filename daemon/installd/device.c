#include "daemon/installd/device.h"

#include <errno.h>
#include <fcntl.h>

#include "base/text.h"

static const Habits habits[] = {
    [INSTALLD_2_2] = {.has_users = false},
    [INSTALLD_2_3] = {.has_users = false},
    [INSTALLD_4_0] = {.has_users = true, .sizes_asec = true},
    [INSTALLD_4_1] = {.has_users = true, .sizes_asec = true},
    [INSTALLD_4_2] = {.has_users = true, .sizes_asec = true, .media_by_user = true, .lib_is_link = true},
    [INSTALLD_4_3] = {.has_users = true, .sizes_asec = true, .media_by_user = true, .lib_is_link = true},
    [INSTALLD_4_4] = {.has_users = true,
                      .sizes_asec = true,
                      .media_by_user = true,
                      .lib_is_link = true,
                      .appends_odex = true,
                      .chooses_runtime = true},
    [INSTALLD_5_1] =
        {.has_users = true, .sizes_asec = true, .media_by_user = true, .lib_is_link = true, .runs_art = true},
};

static bool read_base(char base[DEVICE_BASE_SIZE], const char *variable, const char *fallback, Error *error) {
    const char *value = getenv(variable);

    if (!value)
        value = fallback;
    size_t length = strlen(value);
    if (value[0] != '/' || length >= DEVICE_BASE_SIZE)
        return error_usage(error, "%s must be an absolute path of under %d bytes, not \"%s\"", variable,
                           DEVICE_BASE_SIZE, value);
    while (length && value[length - 1] == '/')
        length--;
    snprintf(base, DEVICE_BASE_SIZE, "%.*s", (int)length, value);
    return true;
}

bool device_open(Device *device, const Root *root, InstalldDialect dialect, Error *error) {
    *device = (Device){
        .root = {.fd = fcntl(root->fd, F_DUPFD_CLOEXEC, 0)}, .dialect = dialect, .habits = habits[dialect]};
    if (device->root.fd < 0)
        return error_from_errno(error, errno, "open the root %s", root->path);
    return read_base(device->data, "ANDROID_DATA", "/data", error) &&
           read_base(device->system, "ANDROID_ROOT", "/system", error) &&
           read_base(device->asec, "ASEC_MOUNTPOINT", "/mnt/asec", error);
}

void device_free(Device *device) {
    root_free(&device->root);
}

int device_open_folder(const Device *device, const char *path, Error *error) {
    char whole[DEVICE_PATH_SIZE];

    snprintf(whole, sizeof whole, "%s/%s", device->data, path);
    int fd = root_open(&device->root, whole, O_RDONLY | O_DIRECTORY, 0);
    if (fd < 0 && error)
        error_from_errno(error, errno, "open %s", whole);
    return fd;
}

int device_open_user(const Device *device, uint32_t user, Error *error) {
    char path[sizeof "user/4294967295"];

    snprintf(path, sizeof path, "user/%u", user);
    return device_open_folder(device, user ? path : "data", error);
}

const char *path_below(const char *path, const char *base) {
    return text_starts_with(path, base) && path[strlen(base)] == '/' ? path + strlen(base) + 1 : NULL;
}

bool path_is_directly_in(const char *path, const char *base, const char *folder) {
    const char *name = path_below(path, base);

    if (name && *folder)
        name = path_below(name, folder);
    return name && *name && *name != '.' && !strchr(name, '/');
}
