/* The commands on archives and their cache entries. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/text.h"
#include "cache/place.h"
#include "conf/release.h"
#include "daemon/installd/commands.h"

#define RUNTIME_PROPERTY "persist.sys.dalvik.vm.lib"

enum { MAX_SOURCE_PATH = 224, PUBLIC_MODE = 0644, PRIVATE_MODE = 0640 };

bool installd_entry_name(const char *source, char name[NAME_MAX + 1], Error *error) {
    if (source[0] != '/' || strstr(source, "..") || strlen(source) > MAX_SOURCE_PATH)
        return error_refuse(error, "the path must start with /, hold no \"..\" and have at most %d bytes",
                            MAX_SOURCE_PATH);
    return name_of_entry(source, SOURCE_ARCHIVE, name, error);
}

/* Sets `isa` to NULL in a release that sends none. */
static bool read_isa(Call *call, const char **isa) {
    *isa = NULL;
    for (size_t i = 0; i < ART_N_ISAS; i++)
        if (text_equal(call_argument(call, ARG_ISA), art_isas[i]))
            *isa = art_isas[i];
    return *isa || !call->device->habits.runs_art ||
           error_refuse(&call->error, "\"%s\" is not an instruction set", call_argument(call, ARG_ISA));
}

bool call_cache_folder(Call *call, char path[DEVICE_BASE_SIZE]) {
    const char *isa;

    return read_isa(call, &isa) &&
           snprintf(path, DEVICE_BASE_SIZE, CACHE_FOLDER "%s%s", isa ? "/" : "", isa ? isa : "");
}

/* Whether `rest`, which may be NULL, is FOLDER/NAME. */
static bool is_one_folder_down(const char *rest) {
    const char *slash = rest ? strchr(rest, '/') : NULL;

    return slash && slash != rest && *rest != '.' && path_is_directly_in(slash, "", "");
}

static bool is_in_own_folder(const Device *device, const char *path) {
    const char *in_data = device->habits.runs_art ? path_below(path, device->data) : NULL;

    return is_one_folder_down(path_below(path, device->asec)) ||
           (in_data && is_one_folder_down(path_below(in_data, "app")));
}

static bool app_entry_name(Call *call, InstalldArgument argument, char name[NAME_MAX + 1]) {
    const Device *device = call->device;
    const char *path = call_argument(call, argument);

    if (!path_is_directly_in(path, device->data, "app") &&
        !path_is_directly_in(path, device->data, "app-private") &&
        !path_is_directly_in(path, device->asec, "") && !is_in_own_folder(device, path))
        return error_refuse(&call->error, "%s is not the path of an installed app", path);
    return installd_entry_name(path, name, &call->error);
}

static bool has_odex_beside(const Device *device, const char *source) {
    char odex[PATH_MAX];
    struct stat status;

    if (device->habits.appends_odex)
        snprintf(odex, sizeof odex, "%s.odex", source);
    else if (!name_of_sibling(source, odex))
        return false;
    return root_stat(&device->root, odex, 0, &status);
}

/* Android keeps a persistent property in a file of its name. */
static bool runs_dalvik(Call *call) {
    char path[DEVICE_PATH_SIZE], library[128] = "";

    snprintf(path, sizeof path, "%s/property/" RUNTIME_PROPERTY, call->device->data);
    AUTO_CLOSE int fd = root_open_file(&call->device->root, path);
    if (fd < 0 || read(fd, library, sizeof library - 1) <= 0 || text_starts_with(library, "libdvm"))
        return true;
    return error_refuse(&call->error, RUNTIME_PROPERTY " is \"%s\", and only Dalvik is served", library);
}

bool command_dexopt(Call *call) {
    const char *path = call_argument(call, ARG_PATH);
    char name[NAME_MAX + 1];
    uint32_t gid;
    const char *isa;

    if (!installd_id(&call->request, ARG_GID, 0, &gid, &call->error) || !read_isa(call, &isa))
        return false;
    if (!isa && has_odex_beside(call->device, path))
        return true;
    if (!installd_entry_name(path, name, &call->error) ||
        (call->device->habits.chooses_runtime && !runs_dalvik(call)))
        return false;
    call->job = (JobRequest){
        .path = path,
        .reason = REASON_INSTALL,
        .isa = isa,
        .as_archive = true,
        .sets_access = true,
        .uid = SYSTEM_ID,
        .gid = gid,
        .mode = installd_number(&call->request, ARG_PUBLIC) ? PUBLIC_MODE : PRIVATE_MODE,
    };
    return true;
}

static int open_cache(Call *call) {
    char path[DEVICE_BASE_SIZE];

    if (!call_cache_folder(call, path))
        return -1;
    int fd = root_open(&call->device->root, path, O_RDONLY | O_DIRECTORY, 0);
    if (fd < 0)
        error_from_errno(&call->error, errno, "open %s", path);
    return fd;
}

/* Neither this nor rmdex waits for the VM's lock: any app can take it, and a VM copes with a lost name. */
bool command_movedex(Call *call) {
    char from[NAME_MAX + 1], to[NAME_MAX + 1];

    if (!app_entry_name(call, ARG_PATH, from) || !app_entry_name(call, ARG_NEW_PATH, to))
        return false;
    AUTO_CLOSE int fd = open_cache(call);
    return fd >= 0 &&
           (renameat(fd, from, fd, to) == 0 || error_from_errno(&call->error, errno, "rename %s", from));
}

bool command_rmdex(Call *call) {
    char name[NAME_MAX + 1];
    AUTO_CLOSE int fd = app_entry_name(call, ARG_PATH, name) ? open_cache(call) : -1;

    return fd >= 0 &&
           (unlinkat(fd, name, 0) == 0 || error_from_errno(&call->error, errno, "remove %s", name));
}

/* The zygote empties the cache if it finds this mark of a boot that did not finish. */
bool command_markbootcomplete(Call *call) {
    AUTO_CLOSE int fd = open_cache(call);

    return fd >= 0 &&
           (unlinkat(fd, ".booting", 0) == 0 || error_from_errno(&call->error, errno, "remove .booting"));
}

/* Makes a forward-locked archive readable by its app's group alone. */
bool command_protect(Call *call) {
    const char *package = call_argument(call, ARG_PACKAGE);
    char path[DEVICE_PATH_SIZE];
    struct stat status;
    uint32_t gid;

    if (!installd_check_package(package, &call->error) ||
        !installd_id(&call->request, ARG_GID, SYSTEM_ID, &gid, &call->error))
        return false;
    snprintf(path, sizeof path, "%s/app-private/%s.apk", call->device->data, package);
    AUTO_CLOSE int fd = root_open(&call->device->root, path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, 0);
    if (fd < 0 || fstat(fd, &status) < 0)
        return error_from_errno(&call->error, errno, "open %s", path);
    if (!S_ISREG(status.st_mode))
        return error_refuse(&call->error, "%s is not a regular file", path);
    return folder_set_access(fd, PRIVATE_MODE, (Owner){status.st_uid, gid}) ||
           error_from_errno(&call->error, errno, "change the group of %s", path);
}
