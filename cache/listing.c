#include "cache/listing.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/place.h"

typedef struct Walk {
    Listing *listing;
    bool (*wanted)(const char *name);
    char path[PATH_MAX];
    Error *error;
} Walk;

static const struct {
    const char *path;
    unsigned depth;
} source_folders[] = {
    {"/system/framework", 0}, {"/system/priv-app", 0},  {"/system/app", 0}, {"/vendor/app", 0},
    {"/data/app", 0},         {"/data/app-private", 0}, {"/mnt/asec", 1},
};

void listing_free(Listing *listing) {
    buffer_free(&listing->files);
    arena_free(&listing->paths);
}

static bool append(Listing *listing, ListedFile file, Error *error) {
    file.path = arena_strdup(&listing->paths, file.path);
    if (file.path)
        buffer_append(&listing->files, &file, sizeof file);
    return (file.path && !listing->files.failed) || error_no_memory(error);
}

bool listing_add_file(Listing *listing, const char *path, const struct stat *status, Error *error) {
    return append(listing, (ListedFile){.path = path, .status = *status}, error);
}

static void close_folder(DIR **folder) {
    if (*folder)
        closedir(*folder);
}

/* A name may vanish at any time. */
static bool pass_over_or_fail(Walk *walk) {
    if (errno == EACCES && walk->listing->on_denial != DENIAL_FAILS)
        return walk->listing->on_denial == DENIAL_IS_SKIPPED ||
               append(walk->listing, (ListedFile){.path = walk->path, .is_denied = true}, walk->error);
    return errno == ENOENT || errno == ENOTDIR || error_from_errno(walk->error, errno, "list %s", walk->path);
}

static bool walk_folder(Walk *walk, int fd, unsigned depth);

static bool walk_name(Walk *walk, int folder, const struct dirent *entry, unsigned depth) {
    bool wanted = !walk->wanted || walk->wanted(entry->d_name);
    bool may_descend = depth && (entry->d_type == DT_DIR || entry->d_type == DT_UNKNOWN);
    struct stat status;

    if (!wanted && !may_descend)
        return true;
    if (fstatat(folder, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) < 0)
        return pass_over_or_fail(walk);
    if (S_ISDIR(status.st_mode)) {
        if (!depth || text_equal(entry->d_name, "lost+found"))
            return true;
        int fd = openat(folder, entry->d_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        return walk_folder(walk, fd, depth - 1);
    }
    return !wanted || listing_add_file(walk->listing, walk->path, &status, walk->error);
}

/* Takes `fd`, which is -1 with errno set if the folder did not open. */
static bool walk_folder(Walk *walk, int fd, unsigned depth) {
    CLEANUP(close_folder) DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    size_t length = strlen(walk->path), room = sizeof walk->path - length;

    if (!folder) {
        fd_close(&fd);
        return pass_over_or_fail(walk);
    }
    for (const struct dirent *entry; (errno = 0, entry = readdir(folder)); walk->path[length] = '\0') {
        if (text_equal(entry->d_name, ".") || text_equal(entry->d_name, ".."))
            continue;
        if ((size_t)snprintf(walk->path + length, room, "/%s", entry->d_name) >= room)
            return error_from_errno(walk->error, ENAMETOOLONG, "list %s", walk->path);
        if (!walk_name(walk, fd, entry, depth))
            return false;
    }
    return errno == 0 || pass_over_or_fail(walk);
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(((const ListedFile *)a)->path, ((const ListedFile *)b)->path);
}

bool listing_add(Listing *listing, const Root *root, const char *folder, unsigned depth,
                 bool (*wanted)(const char *name), Error *error) {
    Walk walk = {.listing = listing, .wanted = wanted, .error = error};
    size_t first = listing_count(listing);

    snprintf(walk.path, sizeof walk.path, "%s", folder);
    if (!walk_folder(&walk, root_open(root, folder, O_RDONLY | O_DIRECTORY, 0), depth))
        return false;
    if (listing_count(listing) > first)
        qsort(BUFFER_ITEMS(&listing->files, ListedFile) + first, listing_count(listing) - first,
              sizeof(ListedFile), compare_paths);
    return true;
}

void listing_drop_repeats(Listing *listing) {
    ListedFile *files = BUFFER_ITEMS(&listing->files, ListedFile);
    size_t count = listing_count(listing), n_kept = 0;

    if (count)
        qsort(files, count, sizeof *files, compare_paths);
    for (size_t i = 0; i < count; i++)
        if (n_kept == 0 || compare_paths(&files[n_kept - 1], &files[i]) != 0)
            files[n_kept++] = files[i];
    listing->files.size = n_kept * sizeof *files;
}

const ListedFile *listing_find(const Listing *listing, const char *path) {
    if (!listing_count(listing))
        return NULL;
    return bsearch(&(ListedFile){.path = path}, listing->files.data, listing_count(listing),
                   sizeof(ListedFile), compare_paths);
}

bool listing_is_source(const char *name) {
    return name[0] != '.' && (text_ends_with(name, ".apk") || text_ends_with(name, ".jar"));
}

bool listing_add_sources(Listing *listing, const System *system, Error *error) {
    for (size_t i = 0; i < ARRAY_SIZE(source_folders); i++)
        if (!listing_add(listing, &system->root, source_folders[i].path,
                         MAX(source_folders[i].depth, (unsigned)system->is_art), listing_is_source, error))
            return false;
    return true;
}
