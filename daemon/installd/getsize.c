/* The disk space that a package takes. What is absent or cannot be read counts as nothing. */
#include <fcntl.h>

#include "base/text.h"
#include "cache/names.h"
#include "daemon/installd/commands.h"
#include "daemon/installd/tree.h"

enum { BYTES_PER_BLOCK = 512 };

static uint64_t space_of(const struct stat *status) {
    uint64_t bytes = (uint64_t)status->st_blocks * BYTES_PER_BLOCK,
             unit = (uint64_t)MAX(status->st_blksize, 1);
    return (bytes + unit - 1) / unit * unit;
}

static bool is_skipped(const char *path) {
    return path[0] == '!' || path[0] == '\0';
}

static uint64_t space_of_file(const Device *device, const char *path) {
    struct stat status;
    return !is_skipped(path) && root_stat(&device->root, path, 0, &status) ? space_of(&status) : 0;
}

static uint64_t space_under(const Device *device, const char *path) {
    AUTO_CLOSE int fd = is_skipped(path) ? -1 : root_open(&device->root, path, O_RDONLY | O_DIRECTORY, 0);
    uint64_t sum = 0;

    if (fd < 0)
        return 0;
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(fd);
    while (tree_next(&walk))
        if (walk.step != TREE_LEAVE)
            sum += space_of(&walk.status);
    return sum;
}

/* An archive on the system image takes no room that the user could free; one in a container is in ASEC. */
static uint64_t space_of_archive(const Device *device, const char *path) {
    if (path_below(path, device->asec) || path_is_directly_in(path, device->system, "app") ||
        path_is_directly_in(path, "/vendor", "app"))
        return 0;
    return space_of_file(device, path);
}

static uint64_t space_of_entry(Call *call, const char *source) {
    char folder[DEVICE_BASE_SIZE], name[NAME_MAX + 1], path[DEVICE_PATH_SIZE];

    if (!call_cache_folder(call, folder) || !installd_entry_name(source, name, &(Error){0}))
        return 0;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return space_of_file(call->device, path);
}

static Figure figure_for(const char *name, mode_t mode) {
    if (text_equal(name, "lib") && (S_ISDIR(mode) || S_ISLNK(mode)))
        return FIGURE_CODE;
    return text_equal(name, "cache") && S_ISDIR(mode) ? FIGURE_CACHE : FIGURE_DATA;
}

static void add_package_folder(Call *call) {
    AUTO_CLOSE int fd = call_open_package(call);
    Figure figure = FIGURE_DATA;

    if (fd < 0)
        return;
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(fd);
    while (tree_next(&walk)) {
        if (walk.step == TREE_LEAVE)
            continue;
        if (cursor_depth(&walk.cursor) == 0)
            figure = figure_for(walk.name, walk.status.st_mode);
        call->figures[figure] += space_of(&walk.status);
    }
}

bool command_getsize(Call *call) {
    const Device *device = call->device;
    const char *archive = call_argument(call, ARG_PATH);

    call->figures[FIGURE_CODE] = space_of_archive(device, archive) + space_of_entry(call, archive) +
                                 space_of_file(device, call_argument(call, ARG_FWDLOCK)) +
                                 space_under(device, call_argument(call, ARG_LIBDIR));
    call->figures[FIGURE_ASEC] = space_of_file(device, call_argument(call, ARG_ASEC));
    add_package_folder(call);
    call->n_figures = device->habits.sizes_asec ? N_FIGURES : FIGURE_ASEC;
    return true;
}
