#include "cache/names.h"

#include <fcntl.h>

#include "base/text.h"

bool name_of_entry(const char *source, SourceKind kind, char name[NAME_MAX + 1], Error *error) {
    if (source[0] != '/' || !source[1])
        return error_refuse(error, "\"%s\" is not the absolute path of a file", source);

    int length =
        snprintf(name, NAME_MAX + 1, "%s%s", source + 1, kind == SOURCE_DEX ? "" : ARCHIVE_ENTRY_SUFFIX);
    if (length > NAME_MAX) {
        error_set(error, ERROR_INPUT,
                  "path too long: its cache entry's name would have %d bytes, and the limit is %d", length,
                  NAME_MAX);
        return error_prefix(error, "%s", source);
    }
    for (char *slash = name; (slash = strchr(slash, '/'));)
        *slash = '@';
    return true;
}

bool name_of_sibling(const char *source, char path[PATH_MAX]) {
    const char *dot = strrchr(source, '.');

    return dot && !strchr(dot, '/') && source_kind_of(source) == SOURCE_ARCHIVE &&
           snprintf(path, PATH_MAX, "%.*s.odex", (int)(dot - source), source) < PATH_MAX;
}

bool name_is_archive(const char *path) {
    return text_ends_with(path, ".apk") || text_ends_with(path, ".jar") || text_ends_with(path, ".zip");
}

static bool is_file(const Root *root, const char *path) {
    struct stat status;

    return root_stat(root, path, O_NOFOLLOW, &status) && !S_ISDIR(status.st_mode);
}

bool name_has_sibling(const Root *root, const char *source) {
    char path[PATH_MAX];

    return name_of_sibling(source, path) && is_file(root, path);
}

bool name_has_entry(const Root *root, const char *source) {
    char path[sizeof CACHE_FOLDER + NAME_MAX + 1] = CACHE_FOLDER "/";
    Error ignored;

    return name_of_entry(source, source_kind_of(source), path + sizeof CACHE_FOLDER, &ignored) &&
           is_file(root, path);
}

bool name_has_odex(const Root *root, const char *source) {
    return name_has_entry(root, source) || name_has_sibling(root, source);
}
