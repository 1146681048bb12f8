/* The layout of /data. Each step can be repeated, so a start that was cut short is finished by the next. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "daemon/installd/device.h"

#define VERSION_FILE ".layout_version"
#define VERSION_DRAFT VERSION_FILE ".new"
#define MEDIA_IN_TRANSIT "media.tmp"

enum { VERSION_MEDIA_BY_USER = 1, VERSION_SHARED_OBB = 2, MEDIA_MODE = 0770, USERS_MODE = 0711 };

static bool exists(int fd, const char *name) {
    struct stat status;
    return fstatat(fd, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

static bool lay_out_users(const Device *device, int data_fd, Error *error) {
    char target[DEVICE_PATH_SIZE];
    AUTO_CLOSE int fd = exists(data_fd, "user") ? device_open_folder(device, "user", NULL)
                                                : folder_create(data_fd, "user", USERS_MODE, OWNER_SYSTEM);

    if (fd < 0)
        return error_from_errno(error, errno, "create user");
    snprintf(target, sizeof target, "%s/data/", device->data);
    return symlinkat(target, fd, "0") == 0 || errno == EEXIST ||
           error_from_errno(error, errno, "link user/0");
}

/* Creates a media folder if it is absent, sets its owner and mode in any case, and opens it. */
static int open_prepared(int parent_fd, const char *name, Error *error) {
    AUTO_CLOSE int fd =
        mkdirat(parent_fd, name, 0700) == 0 || errno == EEXIST ? folder_open(parent_fd, name) : -1;

    if (fd >= 0 && folder_set_access(fd, MEDIA_MODE, OWNER_MEDIA))
        return fd_take(&fd);
    error_from_errno(error, errno, "prepare the media folder %s", name);
    return -1;
}

static bool prepare(int parent_fd, const char *name, Error *error) {
    AUTO_CLOSE int fd = open_prepared(parent_fd, name, error);
    return fd >= 0;
}

static bool prepare_media_of_users(const Device *device, int media_fd, Error *error) {
    AUTO_CLOSE int users_fd = device_open_folder(device, "user", NULL);
    CLEANUP(buffer_free) Buffer names = {0};

    if (users_fd < 0 || !folder_list(users_fd, &names))
        return error_from_errno(error, errno, "read user");
    FOR_EACH_NAME(name, &names) {
        AUTO_CLOSE int user_fd = folder_open(users_fd, name);
        if (user_fd >= 0 && !prepare(media_fd, name, error))
            return false;
    }
    return true;
}

/* All that is in /data/media will be the first user's. */
static bool set_media_aside(const Device *device, int data_fd, Error *error) {
    if (!prepare(data_fd, "media", error))
        return false;
    if (!exists(data_fd, MEDIA_IN_TRANSIT) && renameat(data_fd, "media", data_fd, MEDIA_IN_TRANSIT) < 0)
        return error_from_errno(error, errno, "rename media");
    AUTO_CLOSE int media_fd = open_prepared(data_fd, "media", error);
    return media_fd >= 0 && prepare_media_of_users(device, media_fd, error);
}

/* Media that the first user has already are never replaced. */
static bool give_media_to_first_user(int data_fd, int media_fd, Error *error) {
    return renameat(data_fd, MEDIA_IN_TRANSIT, media_fd, "0") == 0 || errno == ENOENT || errno == ENOTEMPTY ||
           errno == EEXIST || error_from_errno(error, errno, "rename " MEDIA_IN_TRANSIT " to media/0");
}

static bool share_obb(int media_fd, Error *error) {
    AUTO_CLOSE int user_fd = folder_open(media_fd, "0");
    AUTO_CLOSE int android_fd = folder_open(user_fd, "Android");
    AUTO_CLOSE int obb_fd = folder_open(android_fd, "obb");

    return obb_fd < 0 || exists(media_fd, "obb") || renameat(android_fd, "obb", media_fd, "obb") == 0 ||
           error_from_errno(error, errno, "rename media/0/Android/obb");
}

/* A file that cannot be read is not version 0, which would move every user's media once more. */
static bool read_version(int data_fd, long *version, Error *error) {
    AUTO_CLOSE int fd = openat(data_fd, VERSION_FILE, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    char text[32] = "";

    if (fd < 0 ? errno != ENOENT : read(fd, text, sizeof text - 1) < 0)
        return error_from_errno(error, errno, "read " VERSION_FILE);
    *version = strtol(text, NULL, 10);
    return true;
}

static bool write_version(int data_fd, int version, Error *error) {
    const uint8_t text[] = {(uint8_t)('0' + version), '\0'};

    unlinkat(data_fd, VERSION_DRAFT, 0);
    AUTO_CLOSE int fd = openat(data_fd, VERSION_DRAFT, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd < 0 || !write_all(fd, (Bytes){text, sizeof text}) || fsync(fd) < 0 ||
        renameat(data_fd, VERSION_DRAFT, data_fd, VERSION_FILE) < 0 || fsync(data_fd) < 0)
        return error_from_errno(error, errno, "write " VERSION_FILE);
    return true;
}

static bool lay_out_media(const Device *device, int data_fd, Error *error) {
    long version = 0;

    if (!read_version(data_fd, &version, error))
        return false;
    /* Recorded before media/0 is filled, which a second run of this step would set aside as well. */
    if (version == 0 &&
        !(set_media_aside(device, data_fd, error) && write_version(data_fd, VERSION_MEDIA_BY_USER, error)))
        return false;

    bool outdated = version == 0 || version == VERSION_MEDIA_BY_USER;
    AUTO_CLOSE int media_fd = exists(data_fd, "media") ? device_open_folder(device, "media", error)
                                                       : open_prepared(data_fd, "media", error);
    if (media_fd < 0 ||
        (outdated && !(give_media_to_first_user(data_fd, media_fd, error) && share_obb(media_fd, error))))
        return false;
    return prepare(media_fd, "0", error) && prepare(media_fd, "obb", error) &&
           (!outdated || write_version(data_fd, VERSION_SHARED_OBB, error));
}

bool device_lay_out(const Device *device, Error *error) {
    AUTO_CLOSE int data_fd = device_open_folder(device, "", error);

    if (data_fd < 0)
        return false;
    if ((device->habits.has_users && !lay_out_users(device, data_fd, error)) ||
        (device->habits.media_by_user && !lay_out_media(device, data_fd, error)))
        return error_prefix(error, "lay out %s", device->data);
    return true;
}
