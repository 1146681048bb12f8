#include "cli/restoring.h"

#include <libgen.h>
#include <stdio.h>

static bool has_folder(const char *parent, const char *name) {
    char path[2 * PATH_MAX];
    struct stat status;

    snprintf(path, sizeof path, "%s/%s", parent, name);
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool find_folder_of(const char *path, char folder[PATH_MAX]) {
    if (!realpath(path, folder))
        return false;
    dirname(folder);
    return true;
}

/* The nearest folder above the file that holds `name`. The deepest file is system/app/A/oat/ISA/A.odex. */
static bool find_tree(const char *path, const char *name, char tree[PATH_MAX]) {
    enum { MAX_LEVELS = 8 };

    if (!find_folder_of(path, tree))
        return false;
    for (unsigned level = 0; level < MAX_LEVELS; level++, dirname(tree))
        if (has_folder(tree, name))
            return true;
    return false;
}

static bool root_is_stated(const Command *command) {
    const char *variable = getenv("DEXOPTD_ROOT");

    return command->system_options.root || (variable && *variable) || command->settings.system.root;
}

static bool add_surroundings(Shelf *shelf, const char *path, Error *error) {
    char folder[PATH_MAX];

    shelf->takes_host_paths = shelf->system->origins[FACT_BOOT_CLASSPATH].kind > FROM_ROOT;
    if ((find_tree(path, "system/framework", folder) || find_tree(path, "framework", folder)) &&
        !shelf_add_folder(shelf, folder, error))
        return false;
    if (!find_folder_of(path, folder))
        return shelf_add_root(shelf, error);
    return shelf_add_folder(shelf, folder, error);
}

/* Without a stated root, the system is that of the tree around the file. */
static const System *find_system(Surroundings *around, Command *command, const char *path, Error *error) {
    SystemOptions options = command->system_options;
    char tree[PATH_MAX];

    if (root_is_stated(command) || !find_tree(path, "system/framework", tree))
        return command_system(command, error);
    options.root = tree;
    return system_open(&around->system, &options, &command->settings, error) ? &around->system : NULL;
}

void surroundings_free(Surroundings *around) {
    shelf_free(&around->shelf);
    system_free(&around->system);
}

bool inspected_restore(const Inspected *file, Command *command, Surroundings *around, Restored *restored,
                       Error *error) {
    Shelf *shelf = &around->shelf;

    if (!(shelf->system = find_system(around, command, file->name, error)) ||
        !(root_is_stated(command) ? shelf_add_root(shelf, error)
                                  : add_surroundings(shelf, file->name, error)))
        return false;
    return (file->kind == FILE_OAT ? restore_oat(restored, &file->oat, shelf, error)
                                   : restore_odex(restored, &file->odex, shelf, error)) ||
           error_prefix(error, "%s", file->name);
}
