#include "cache/art/names.h"

#include <errno.h>

#include "base/text.h"

enum { ISA_FOLDER_MODE = 0711, SIBLING_FOLDER_MODE = 0755 };

bool art_entry_path(const char *source, const char *isa, char path[PATH_MAX], Error *error) {
    bool keeps_name = text_ends_with(source, ".art") || text_ends_with(source, ".oat");
    int length = snprintf(path, PATH_MAX, CACHE_FOLDER "/%s/", isa);

    return name_of_entry(source, keeps_name ? SOURCE_DEX : source_kind_of(source), path + length, error);
}

bool art_sibling_path(const System *system, const char *source, const char *isa, char path[PATH_MAX]) {
    const char *name = basename(source), *dot = strrchr(name, '.');

    return dot && snprintf(path, PATH_MAX, "%.*s%s%s/%.*s.odex", (int)(name - source), source,
                           system->sdk >= SDK_6_0 ? "oat/" : "", isa, (int)(dot - name), name) < PATH_MAX;
}

bool art_path_beside_source(const System *system, const char *sibling, char path[PATH_MAX]) {
    const char *isa = art_isa_of_path(sibling), *name = basename(sibling),
               *upper = system->sdk >= SDK_6_0 ? "/oat" : "";

    if (!isa)
        return false;
    snprintf(path, PATH_MAX, "%.*s", (int)((size_t)(name - sibling) - strlen(isa) - strlen("//")), sibling);
    if (!text_ends_with(path, upper))
        return false;
    size_t length = strlen(path) - strlen(upper);
    snprintf(path + length, PATH_MAX - length, "/%s", name);
    return true;
}

bool art_shipped_path(const char *location, const char *isa, char path[PATH_MAX]) {
    const char *name = basename(location);

    return snprintf(path, PATH_MAX, "%.*s%s/%s", (int)(name - location), location, isa, name) < PATH_MAX;
}

const char *art_isa_of_path(const char *path) {
    const char *end = strrchr(path, '/');
    const char *slash = end ? memrchr(path, '/', (size_t)(end - path)) : NULL;

    for (size_t i = 0; slash && i < ART_N_ISAS; i++) {
        const char *name = art_isas[i];
        if (text_starts_with(slash + 1, name) && slash + 1 + strlen(name) == end)
            return name;
    }
    return NULL;
}

static bool make_parent(const Root *root, char *path, Ownership ownership, Error *error) {
    char *slash = strrchr(path, '/');

    *slash = '\0';
    bool made = place_make_folder(root, path, ownership, error);
    *slash = '/';
    return made;
}

/* The folder of an instruction set is root's, as the zygote makes it. */
bool art_place_entry(Place *place, const Root *root, const char *source, const char *isa, Error *error) {
    char path[PATH_MAX];

    if (!art_entry_path(source, isa, path, error))
        return false;
    return place_at(place, root, path, &(Error){0}) ||
           (place_make_cache(root, error) &&
            make_parent(root, path, (Ownership){0, 0, ISA_FOLDER_MODE}, error) &&
            place_at(place, root, path, error));
}

bool art_place_sibling(Place *place, const System *system, const char *source, const char *isa,
                       Error *error) {
    const Root *root = &system->root;
    char path[PATH_MAX];
    struct stat status;

    if (!art_sibling_path(system, source, isa, path))
        return error_refuse(error, "it cannot have a sibling .odex");
    if (!root_stat(root, source, 0, &status))
        return error_from_errno(error, errno, "read");
    return place_at(place, root, path, &(Error){0}) ||
           (make_parent(root, path, (Ownership){status.st_uid, status.st_gid, SIBLING_FOLDER_MODE}, error) &&
            place_at(place, root, path, error));
}
