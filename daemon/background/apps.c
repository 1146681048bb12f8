#include "daemon/background/apps.h"

#include <ctype.h>
#include <fcntl.h>
#include <limits.h>

#include "base/text.h"
#include "cache/names.h"
#include "cache/trace.h"

#define FNV_OFFSET UINT64_C(0xcbf29ce484222325)
#define FNV_PRIME UINT64_C(0x100000001b3)

static uint64_t hash_bytes(uint64_t hash, const void *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)data)[i]) * FNV_PRIME;
    return hash;
}

/* Not the device number, which may differ after a reboot. */
static uint64_t hash_file(uint64_t hash, const char *path, const struct stat *status) {
    const uint64_t state[] = {status->st_ino, (uint64_t)status->st_size, (uint64_t)status->st_ctim.tv_sec,
                              (uint64_t)status->st_ctim.tv_nsec};
    return hash_bytes(hash_bytes(hash, path, strlen(path)), state, sizeof state);
}

static uint64_t hash_boot_classpath(const System *system) {
    uint64_t hash = FNV_OFFSET;
    char sibling[PATH_MAX];
    struct stat status;

    for (size_t i = 0; i < system->boot_classpath.count; i++) {
        const char *jar = system->boot_classpath.items[i];
        if (root_stat(&system->root, jar, 0, &status))
            hash = hash_file(hash, jar, &status);
        if (name_of_sibling(jar, sibling) && root_stat(&system->root, sibling, 0, &status))
            hash = hash_file(hash, sibling, &status);
    }
    return hash;
}

static int compare_times(struct timespec a, struct timespec b) {
    if (a.tv_sec != b.tv_sec)
        return a.tv_sec < b.tv_sec ? -1 : 1;
    return (a.tv_nsec > b.tv_nsec) - (a.tv_nsec < b.tv_nsec);
}

/* The package manager names an archive PKG-N.apk, and a container PKG-N. */
static bool guess_package(const char *path, char package[NAME_MAX + 1]) {
    const char *dash = strrchr(path, '-');

    if (!dash || !isdigit((unsigned char)dash[1]))
        return false;
    const char *start = (const char *)memrchr(path, '/', (size_t)(dash - path)) + 1;
    snprintf(package, NAME_MAX + 1, "%.*s", (int)(dash - start), start);
    return package[0] && package[0] != '.';
}

/* Devices mount /data without access times, but an app that runs changes its folders. */
static struct timespec last_use(const Root *root, const char *path, const struct stat *archive) {
    static const char *const folders[] = {"shared_prefs", "databases", "files", "cache"};
    struct timespec latest = archive->st_atim;
    char package[NAME_MAX + 1], folder[PATH_MAX];
    struct stat status;

    if (!guess_package(path, package))
        return latest;
    for (size_t i = 0; i < ARRAY_SIZE(folders); i++) {
        snprintf(folder, sizeof folder, "/data/data/%s/%s", package, folders[i]);
        if (root_stat(root, folder, O_NOFOLLOW, &status) && compare_times(status.st_mtim, latest) > 0)
            latest = status.st_mtim;
    }
    return latest;
}

static size_t position_in(const TextList *paths, const char *path) {
    size_t position = 0;

    while (position < paths->count && !text_equal(paths->items[position], path))
        position++;
    return position;
}

static int compare_apps(const void *left, const void *right) {
    const App *a = left, *b = right;
    int order = compare_times(b->last_used, a->last_used);

    if (a->boot_position != b->boot_position)
        return a->boot_position < b->boot_position ? -1 : 1;
    return order ? order : strcmp(a->path, b->path);
}

/* Not through a link: outside the package manager's folders, an app may have made it. */
static bool add_sources_of_entries(Listing *listing, const System *system, Error *error) {
    CLEANUP(listing_free) Listing entries = {0};
    struct stat status;
    Trace trace;

    if (!listing_add(&entries, &system->root, CACHE_FOLDER, 0, NULL, error))
        return false;
    for (size_t i = 0; i < listing_count(&entries); i++) {
        trace_source(&trace, &system->root, basename(listing_at(&entries, i)->path));
        if (trace.state == TRACE_PRESENT && trace.kind == source_kind_of(trace.path) &&
            root_stat(&system->root, trace.path, O_NOFOLLOW, &status) && S_ISREG(status.st_mode) &&
            !listing_add_file(listing, trace.path, &status, error))
            return false;
    }
    return true;
}

static bool list_sources(Listing *listing, const System *system, const TextList *more_folders, Error *error) {
    for (size_t i = 0; i < more_folders->count; i++)
        if (!listing_add(listing, &system->root, more_folders->items[i], system->is_art, listing_is_source,
                         error))
            return false;
    if (!listing_add_sources(listing, system, error) || !add_sources_of_entries(listing, system, error))
        return false;
    listing_drop_repeats(listing);
    return true;
}

bool app_list_read(AppList *list, const System *system, const TextList *more_folders, Error *error) {
    uint64_t boot_hash = hash_boot_classpath(system);

    if (!list_sources(&list->listing, system, more_folders, error))
        return false;
    list->apps = calloc(listing_count(&list->listing) + 1, sizeof *list->apps);
    if (!list->apps)
        return error_no_memory(error);
    for (size_t i = 0; i < listing_count(&list->listing); i++) {
        const char *path = listing_at(&list->listing, i)->path;
        struct stat status = listing_at(&list->listing, i)->status;
        if ((!S_ISLNK(status.st_mode) || root_stat(&system->root, path, 0, &status)) &&
            S_ISREG(status.st_mode))
            list->apps[list->count++] =
                (App){path, position_in(&system->boot_classpath, path),
                      last_use(&system->root, path, &status), hash_file(boot_hash, path, &status)};
    }
    qsort(list->apps, list->count, sizeof *list->apps, compare_apps);
    return true;
}

void app_list_free(AppList *list) {
    listing_free(&list->listing);
    free(list->apps);
    *list = (AppList){0};
}
