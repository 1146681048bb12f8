/* The commands that create, change and remove the data folders of packages and users. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "daemon/installd/commands.h"
#include "daemon/installd/tree.h"

enum { PACKAGE_MODE = 0751, LIB_MODE = 0755, FIRST_APP_OWNER = 1000, UIDS_PER_USER = 100000 };

static bool read_id(Call *call, InstalldArgument argument, uint32_t minimum, uint32_t *id) {
    return installd_id(&call->request, argument, minimum, id, &call->error);
}

static bool read_owner(Call *call, Owner *owner) {
    return read_id(call, ARG_UID, FIRST_APP_OWNER, &owner->uid) &&
           read_id(call, ARG_GID, FIRST_APP_OWNER, &owner->gid);
}

/* Checks the package's name, and opens the folder that holds it. */
static int open_parent(Call *call) {
    uint32_t user;

    if (!installd_check_package(call_argument(call, ARG_PACKAGE), &call->error) ||
        !read_id(call, ARG_USER, 0, &user))
        return -1;
    if (installd_number(&call->request, ARG_ENCRYPTED))
        return device_open_folder(call->device, "secure/data", &call->error);
    return device_open_user(call->device, user, &call->error);
}

static int open_in(Call *call, int parent_fd, const char *name) {
    int fd = parent_fd >= 0 ? folder_open(parent_fd, name) : -1;

    if (fd < 0 && parent_fd >= 0)
        error_from_errno(&call->error, errno, "open the folder %s", name);
    return fd;
}

int call_open_package(Call *call) {
    AUTO_CLOSE int parent_fd = open_parent(call);
    return open_in(call, parent_fd, call_argument(call, ARG_PACKAGE));
}

static bool create_lib_folder(int package_fd) {
    AUTO_CLOSE int fd = folder_create(package_fd, "lib", LIB_MODE, OWNER_SYSTEM);
    return fd >= 0;
}

static bool create_lib(const Device *device, int package_fd, const char *package) {
    char target[DEVICE_PATH_SIZE];

    if (!device->habits.lib_is_link)
        return create_lib_folder(package_fd);
    snprintf(target, sizeof target, "%s/app-lib/%s", device->data, package);
    return folder_create_link(package_fd, "lib", target, OWNER_INSTALL);
}

/* The app gets the folder only when it is complete. */
static bool create_package(Call *call, int parent_fd, const char *package, Owner owner) {
    if (mkdirat(parent_fd, package, 0700) < 0)
        return error_from_errno(&call->error, errno, "create the folder %s", package);
    AUTO_CLOSE int fd = folder_open(parent_fd, package);
    if (fd >= 0 && create_lib(call->device, fd, package) && folder_set_access(fd, PACKAGE_MODE, owner))
        return true;
    error_from_errno(&call->error, errno, "set up the folder %s", package);
    fd_close(&fd);
    tree_remove(parent_fd, package, &(Error){0});
    return false;
}

bool command_install(Call *call) {
    Owner owner;
    AUTO_CLOSE int parent_fd = read_owner(call, &owner) ? open_parent(call) : -1;

    return parent_fd >= 0 && create_package(call, parent_fd, call_argument(call, ARG_PACKAGE), owner);
}

bool command_mkuserdata(Call *call) {
    uint32_t uid;
    AUTO_CLOSE int parent_fd = read_id(call, ARG_UID, 0, &uid) ? open_parent(call) : -1;

    return (parent_fd >= 0 &&
            create_package(call, parent_fd, call_argument(call, ARG_PACKAGE), (Owner){uid, uid})) ||
           call_reply_errno(call);
}

/* A package that the new user has already is left as it is. */
static bool clone_package(Call *call, int from_fd, int to_fd, const char *package, uint32_t user) {
    struct stat status;
    AUTO_CLOSE int fd = folder_pin(from_fd, package, &status);

    if (fd < 0 || !S_ISDIR(status.st_mode) || !installd_check_package(package, &(Error){0}))
        return true;
    uint64_t uid = (uint64_t)user * UIDS_PER_USER + status.st_uid % UIDS_PER_USER;
    if (uid > INT32_MAX)
        return error_refuse(&call->error, "user %u has no uid for %s", user, package);
    return create_package(call, to_fd, package, (Owner){(uid_t)uid, (gid_t)uid}) ||
           call->error.errnum == EEXIST;
}

bool command_cloneuserdata(Call *call) {
    CLEANUP(buffer_free) Buffer packages = {0};
    uint32_t from, to;

    if (!read_id(call, ARG_USER, 0, &from) || !read_id(call, ARG_NEW_USER, 0, &to))
        return false;
    if (installd_number(&call->request, ARG_COPY))
        return error_refuse(&call->error, "copying one user's files to another is not supported");
    AUTO_CLOSE int from_fd = device_open_user(call->device, from, &call->error);
    AUTO_CLOSE int to_fd = from_fd >= 0 ? device_open_user(call->device, to, &call->error) : -1;
    if (to_fd < 0)
        return false;
    if (!folder_list(from_fd, &packages))
        return error_from_errno(&call->error, errno, "list the packages of user %u", from);
    FOR_EACH_NAME(package, &packages) {
        if (!clone_package(call, from_fd, to_fd, package, to))
            return false;
    }
    return true;
}

bool command_remove(Call *call) {
    const char *package = call_argument(call, ARG_PACKAGE);
    AUTO_CLOSE int parent_fd = open_parent(call);
    AUTO_CLOSE int fd = open_in(call, parent_fd, package);

    return fd >= 0 ? tree_remove(parent_fd, package, &call->error) : call_reply_errno(call);
}

bool command_rmuserdata(Call *call) {
    AUTO_CLOSE int fd = call_open_package(call);
    return fd >= 0 ? tree_empty(fd, "lib", &call->error) : call_reply_errno(call);
}

static bool empty_folder_of_package(Call *call, const char *name) {
    AUTO_CLOSE int package_fd = call_open_package(call);
    AUTO_CLOSE int fd = open_in(call, package_fd, name);

    return fd >= 0 ? tree_empty(fd, NULL, &call->error) : call_reply_errno(call);
}

bool command_rmcache(Call *call) {
    return empty_folder_of_package(call, "cache");
}

bool command_rmcodecache(Call *call) {
    return empty_folder_of_package(call, "code_cache") || call->error.errnum == ENOENT;
}

bool command_rmuser(Call *call) {
    char name[sizeof "4294967295"];
    uint32_t user;

    if (!read_id(call, ARG_USER, 1, &user))
        return false;
    snprintf(name, sizeof name, "%u", user);
    AUTO_CLOSE int users_fd = device_open_folder(call->device, "user", &call->error);
    AUTO_CLOSE int user_fd = open_in(call, users_fd, name);
    if (user_fd < 0 || !tree_remove(users_fd, name, &call->error))
        return false;
    if (!call->device->habits.media_by_user)
        return true;
    AUTO_CLOSE int media_fd = device_open_folder(call->device, "media", &call->error);
    return media_fd >= 0 ? tree_remove(media_fd, name, &call->error) : call->error.errnum == ENOENT;
}

bool command_rename(Call *call) {
    const char *from = call_argument(call, ARG_PACKAGE), *to = call_argument(call, ARG_NEW_PACKAGE);
    AUTO_CLOSE int parent_fd = installd_check_package(to, &call->error) ? open_parent(call) : -1;

    if (parent_fd >= 0 && renameat(parent_fd, from, parent_fd, to) == 0)
        return true;
    /* Some file systems say EEXIST for a folder that is not empty. */
    if (parent_fd >= 0)
        error_from_errno(&call->error, errno == EEXIST ? ENOTEMPTY : errno, "rename the folder %s", from);
    return call_reply_errno(call);
}

bool command_fixuid(Call *call) {
    struct stat status;
    Owner owner;
    AUTO_CLOSE int fd = read_owner(call, &owner) ? call_open_package(call) : -1;

    if (fd < 0)
        return false;
    if (fstat(fd, &status) < 0)
        return error_from_errno(&call->error, errno, "look at the folder");
    if (status.st_uid != 0 || status.st_gid != 0)
        return error_refuse(&call->error, "the folder belongs to %u:%u, not to root", status.st_uid,
                            status.st_gid);
    return folder_set_access(fd, PACKAGE_MODE, owner) ||
           error_from_errno(&call->error, errno, "change the folder's owner");
}

/* Opens the package folder if its `lib` may be replaced: a link, a folder, or nothing. */
static int open_for_new_lib(Call *call, bool *is_folder) {
    struct stat status;
    AUTO_CLOSE int fd = call_open_package(call);
    bool present = fd >= 0 && fstatat(fd, "lib", &status, AT_SYMLINK_NOFOLLOW) == 0;

    *is_folder = present && S_ISDIR(status.st_mode);
    if (!present || *is_folder || S_ISLNK(status.st_mode))
        return fd_take(&fd);
    error_from_errno(&call->error, EEXIST, "lib is neither a link nor a folder");
    call_reply_errno(call);
    return -1;
}

/* The new link is made first and renamed over the old, so a running app never misses its libraries. */
bool command_linklib(Call *call) {
    bool is_folder;
    AUTO_CLOSE int fd = open_for_new_lib(call, &is_folder);
    char draft[32];

    if (fd < 0)
        return false;
    snprintf(draft, sizeof draft, ".lib.dexoptd.%ld", syscall(SYS_gettid));
    if (!tree_remove(fd, draft, &call->error))
        return false;
    if (!folder_create_link(fd, draft, call_argument(call, ARG_TARGET), OWNER_INSTALL))
        return error_from_errno(&call->error, errno, "create the link");

    bool linked =
        (!is_folder || tree_remove(fd, "lib", &call->error)) &&
        (renameat(fd, draft, fd, "lib") == 0 || error_from_errno(&call->error, errno, "replace lib"));
    if (!linked)
        unlinkat(fd, draft, 0);
    return linked;
}

bool command_unlinklib(Call *call) {
    bool is_folder;
    AUTO_CLOSE int fd = open_for_new_lib(call, &is_folder);

    return fd >= 0 && tree_remove(fd, "lib", &call->error) &&
           (create_lib_folder(fd) || error_from_errno(&call->error, errno, "create lib"));
}
