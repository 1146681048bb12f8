#include "daemon/configure.h"

#include "daemon/background/pass.h"
#include "daemon/scheduler.h"

/* An update of the system changes at least one of these, or a boot jar. */
static const char *const system_files[] = {"/system/build.prop", "/init.environ.rc", "/init.rc",
                                           "/ramdisk/init.environ.rc", "/ramdisk/init.rc"};

/* What is replaced as one. A part that is NULL stays as it is. */
typedef struct Configuration {
    Settings *settings;
    System *system;
    Witness system_files;
} Configuration;

static void configuration_free(Configuration *configuration) {
    if (configuration->settings)
        settings_free(configuration->settings);
    if (configuration->system)
        system_free(configuration->system);
    free(configuration->settings);
    free(configuration->system);
    witness_free(&configuration->system_files);
}

static bool read_settings(Configuration *next, const Daemon *daemon, Error *error) {
    AUTO_FREE Settings *settings = malloc(sizeof *settings);

    if (!settings)
        return error_no_memory(error);
    if (!settings_load(settings, daemon->options.config, error))
        return false;
    next->settings = TAKE_PTR(settings);
    return true;
}

static void note_system_files(Configuration *next, const Root *root) {
    for (size_t i = 0; i < ARRAY_SIZE(system_files); i++)
        witness_note(&next->system_files, root, system_files[i]);
}

static bool read_system(Configuration *next, const Daemon *daemon, Error *error) {
    next->system = malloc(sizeof *next->system);
    if (!next->system)
        return error_no_memory(error);
    if (daemon->root)
        note_system_files(next, daemon->root);
    return system_open(next->system, &daemon->options.system,
                       next->settings ? next->settings : daemon->settings, error);
}

/* Afterwards `next` holds what the daemon had. */
static void exchange(Daemon *daemon, Configuration *next) {
    Configuration old = {next->settings ? (Settings *)daemon->settings : NULL, (System *)daemon->system,
                         daemon->system_files};

    if (next->settings)
        daemon->settings = next->settings;
    daemon->system = next->system;
    daemon->system_files = next->system_files;
    *next = old;
    if (daemon->background)
        background_reload(daemon->background);
}

/* Threads of installd go on using the root while the System is replaced, so it gets a life of its own. */
static bool fix_root(Daemon *daemon, const char *path, Error *error) {
    AUTO_FREE Root *root = malloc(sizeof *root);

    if (!root)
        return error_no_memory(error);
    if (!root_init(root, path, error))
        return false;
    daemon->options.system.root = root->path;
    daemon->root = TAKE_PTR(root);
    return true;
}

bool configure_start(Daemon *daemon, Error *error) {
    CLEANUP(configuration_free) Configuration first = {0};

    if (!read_settings(&first, daemon, error) || !read_system(&first, daemon, error) ||
        !fix_root(daemon, first.system->root.path, error))
        return false;
    note_system_files(&first, daemon->root);
    exchange(daemon, &first);
    return true;
}

void configure_free(Daemon *daemon) {
    configuration_free(
        &(Configuration){(Settings *)daemon->settings, (System *)daemon->system, daemon->system_files});
    if (daemon->root)
        root_free((Root *)daemon->root);
    free((Root *)daemon->root);
}

bool configure_reload(Daemon *daemon, Error *error) {
    CLEANUP(configuration_free) Configuration next = {0};

    if (!read_settings(&next, daemon, error) || !read_system(&next, daemon, error))
        return false;
    scheduler_reset(daemon->scheduler);
    exchange(daemon, &next);
    return true;
}

bool configure_refresh_system(Daemon *daemon, Error *error) {
    CLEANUP(configuration_free) Configuration next = {0};

    if (daemon->system->boot_classpath.count && witness_holds(&daemon->system_files, daemon->root))
        return true;
    if (!read_system(&next, daemon, error))
        return false;
    exchange(daemon, &next);
    return true;
}
