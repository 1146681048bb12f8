#include "cache/trace.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "base/text.h"

/* Links in a circle could make every reading of the name lead somewhere. */
enum { MAX_LOOKUPS = 1024 };

typedef struct Search {
    const Root *root;
    char *path;
    unsigned n_lookups;
    bool in_doubt;
} Search;

/* Looks at `path` up to `end`. Only a name that is plainly not there raises no doubt. */
static bool look_up(Search *search, char *end, struct stat *status) {
    char cut = *end;

    *end = '\0';
    bool found = root_stat(search->root, search->path, 0, status);
    if (!found &&
        ((errno != ENOENT && errno != ENOTDIR) || root_stat(search->root, search->path, O_NOFOLLOW, status)))
        search->in_doubt = true;
    *end = cut;
    return found;
}

/* Tries both meanings of each "@" from `rest` on. On success `path` is that of the file. */
static bool search_from(Search *search, char *rest) {
    struct stat status;

    for (char *at = rest;; at++) {
        at = strchrnul(at, '@');
        if (++search->n_lookups > MAX_LOOKUPS) {
            search->in_doubt = true;
            return false;
        }
        bool found = look_up(search, at, &status);
        if (!*at)
            return found && !S_ISDIR(status.st_mode);
        if (found && S_ISDIR(status.st_mode)) {
            *at = '/';
            if (search_from(search, at + 1))
                return true;
            *at = '@';
        }
    }
}

static bool holds_anything(const Root *root, const char *path) {
    int fd = root_open(root, path, O_RDONLY | O_DIRECTORY, 0);
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    const struct dirent *entry;

    if (!folder) {
        fd_close(&fd);
        return false;
    }
    while ((entry = readdir(folder)) && (text_equal(entry->d_name, ".") || text_equal(entry->d_name, "..")))
        continue;
    bool found = entry != NULL;
    closedir(folder);
    return found;
}

/*
 * A mount point is empty or absent without its volume. The cache lies on /data, and /system and /vendor are
 * one volume each. Anywhere else, such as under /mnt/asec, the source's own folder may be the mount point.
 */
static bool volume_is_mounted(const Root *root, const char *path) {
    char folder[NAME_MAX + 2];
    bool is_partition = text_starts_with(path, "/system/") || text_starts_with(path, "/vendor/");
    const char *end = is_partition ? strchr(path + 1, '/') : strrchr(path, '/');

    snprintf(folder, sizeof folder, "%.*s", (int)(end + 1 - path), path);
    if (text_starts_with(path, "/data/app/")) /* init makes it, so without it this is only part of an image */
        return root_stat(root, "/data/app", 0, &(struct stat){0});
    return text_starts_with(path, "/data/") || holds_anything(root, folder);
}

void trace_source(Trace *trace, const Root *root, const char *entry_name) {
    bool is_archive = text_ends_with(entry_name, ARCHIVE_ENTRY_SUFFIX);
    size_t length = strlen(entry_name) - (is_archive ? strlen(ARCHIVE_ENTRY_SUFFIX) : 0);
    char other[sizeof trace->path];
    struct stat status;

    *trace = (Trace){.state = TRACE_FOREIGN, .kind = is_archive ? SOURCE_ARCHIVE : SOURCE_DEX};
    if (length == 0 || length > NAME_MAX || !text_ends_with(entry_name, ".dex"))
        return;
    snprintf(other, sizeof other, "/%.*s", (int)length, entry_name);
    for (size_t i = 0; i <= length; i++)
        trace->path[i] = other[i] == '@' ? '/' : other[i];

    Search search = {.root = root, .path = other};
    if (root_stat(root, trace->path, 0, &status) && !S_ISDIR(status.st_mode)) {
        trace->state = TRACE_PRESENT;
    } else if (search_from(&search, other + 1)) {
        trace->state = TRACE_PRESENT;
        strcpy(trace->path, other);
    } else if (is_archive &&
               root_stat(root, strcat(strcpy(other, trace->path), "/classes.dex"), 0, &status)) {
        *trace = (Trace){.state = TRACE_PRESENT, .kind = SOURCE_DEX}; /* a bare DEX of that very name */
        strcpy(trace->path, other);
    } else if (strchr(entry_name, '@')) { /* else nothing says that it ever was an entry */
        trace->state =
            !search.in_doubt && volume_is_mounted(root, trace->path) ? TRACE_DELETED : TRACE_UNREACHABLE;
    }
}
