/* Frees space by removing the oldest files in the apps' cache folders. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <strings.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/arena.h"
#include "base/text.h"
#include "daemon/installd/commands.h"
#include "daemon/installd/tree.h"

/* A folder on the way to a candidate. The topmost is one that no app can replace, named by its path. */
typedef struct Folder {
    struct Folder *parent;
    const char *name;
    size_t depth;
    bool is_cache;             /* a cache folder itself, which is emptied but kept */
    size_t n_children;         /* candidates and folders */
    struct Folder *on_the_way; /* the child that go_to is heading for */
} Folder;

typedef struct Candidate {
    Folder *folder;
    const char *name;
    time_t modified;
    size_t
        rank; /* keeps files of one age in the order of the walk, which makes the ways between them short */
} Candidate;

typedef struct Trim {
    const Device *device;
    Arena arena;
    Buffer candidates;
    bool out_of_memory;
    Cursor cursor;
    Folder *at; /* where the cursor is, or NULL */
} Trim;

static void trim_free(Trim *trim) {
    arena_free(&trim->arena);
    buffer_free(&trim->candidates);
    cursor_free(&trim->cursor);
}

static Folder *add_folder(Trim *trim, Folder *parent, const char *name) {
    Folder *folder = ARENA_NEW(&trim->arena, Folder, 1);

    if (!folder || !(folder->name = arena_strdup(&trim->arena, name))) {
        trim->out_of_memory = true;
        return NULL;
    }
    folder->parent = parent;
    if (parent) {
        folder->depth = parent->depth + 1;
        parent->n_children++;
    }
    return folder;
}

static void add_candidate(Trim *trim, Folder *folder, const TreeWalk *walk) {
    const char *name = arena_strdup(&trim->arena, walk->name);

    BUFFER_PUSH(&trim->candidates, Candidate, folder, name, walk->status.st_mtime, trim->candidates.size);
    trim->out_of_memory |= !name || trim->candidates.failed;
    folder->n_children++;
}

/* Collects the candidates, and clears the folders that are spent already. Failures only free less. */
static void scan_cache(Trim *trim, Folder *cache, int fd) {
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(fd);
    Folder *folder = cache;

    cache->is_cache = true;
    while (!trim->out_of_memory && tree_next(&walk)) {
        if (walk.step == TREE_ENTER) {
            folder = add_folder(trim, folder, walk.name);
        } else if (walk.step == TREE_LEAVE) {
            if (!folder->n_children && tree_remove(walk.cursor.fd, walk.name, &(Error){0}))
                folder->parent->n_children--;
            folder = folder->parent;
        } else if (S_ISREG(walk.status.st_mode) && walk.name[0] != '.') {
            add_candidate(trim, folder, &walk);
        }
    }
    if (!cache->n_children && !trim->out_of_memory && !walk.error.kind)
        tree_empty(fd, NULL, &(Error){0});
}

typedef void Scanner(Trim *trim, Folder *folder, int fd);

/* False if there is no real folder of that name. */
static bool scan_child(Trim *trim, Folder *parent, int parent_fd, const char *name, Scanner *scan) {
    AUTO_CLOSE int fd = folder_open(parent_fd, name);
    Folder *folder = fd >= 0 ? add_folder(trim, parent, name) : NULL;

    if (folder)
        scan(trim, folder, fd);
    return fd >= 0;
}

static void scan_children(Trim *trim, Folder *folder, int fd, bool numbered, Scanner *scan) {
    CLEANUP(buffer_free) Buffer names = {0};

    folder_list(fd, &names);
    FOR_EACH_NAME(name, &names) {
        if (!numbered || isdigit((unsigned char)name[0]))
            scan_child(trim, folder, fd, name, scan);
    }
}

/* Shared storage ignores case. */
static void scan_child_in_any_case(Trim *trim, Folder *folder, int fd, const char *wanted, Scanner *scan) {
    CLEANUP(buffer_free) Buffer names = {0};

    if (scan_child(trim, folder, fd, wanted, scan))
        return;
    folder_list(fd, &names);
    FOR_EACH_NAME(name, &names) {
        if (strcasecmp(name, wanted) == 0 && scan_child(trim, folder, fd, name, scan))
            return;
    }
}

static void scan_package(Trim *trim, Folder *folder, int fd) {
    scan_child(trim, folder, fd, "cache", scan_cache);
}

static void scan_packages(Trim *trim, Folder *folder, int fd) {
    scan_children(trim, folder, fd, false, scan_package);
}

static void scan_users(Trim *trim, Folder *folder, int fd) {
    scan_children(trim, folder, fd, false, scan_packages);
}

static void scan_android(Trim *trim, Folder *folder, int fd) {
    scan_child_in_any_case(trim, folder, fd, "data", scan_packages);
}

static void scan_storage(Trim *trim, Folder *folder, int fd) {
    scan_child_in_any_case(trim, folder, fd, "Android", scan_android);
}

static void scan_media(Trim *trim, Folder *folder, int fd) {
    scan_children(trim, folder, fd, true, scan_storage);
}

static void scan_top(Trim *trim, const char *path, Scanner *scan) {
    AUTO_CLOSE int fd = device_open_folder(trim->device, path, NULL);
    Folder *folder = fd >= 0 ? add_folder(trim, NULL, path) : NULL;

    if (folder)
        scan(trim, folder, fd);
}

static void go_up(Trim *trim) {
    trim->at = trim->at->parent && cursor_up(&trim->cursor) ? trim->at->parent : NULL;
}

/* Goes up to the nearest folder above both, and down from there. */
static bool go_to(Trim *trim, Folder *goal) {
    Folder *turn = goal;

    while (trim->at ? trim->at != turn : turn->parent != NULL) {
        if (turn->parent && (!trim->at || trim->at->depth < turn->depth)) {
            turn->parent->on_the_way = turn;
            turn = turn->parent;
        } else {
            go_up(trim);
        }
    }
    if (!trim->at) {
        AUTO_CLOSE int fd = device_open_folder(trim->device, turn->name, NULL);
        if (fd < 0 || !cursor_start(&trim->cursor, fd))
            return false;
        trim->at = turn;
    }
    while (trim->at != goal && cursor_down(&trim->cursor, trim->at->on_the_way->name))
        trim->at = trim->at->on_the_way;
    return trim->at == goal;
}

static void remove_candidate(Trim *trim, const Candidate *candidate) {
    Folder *folder = candidate->folder;

    if (!go_to(trim, folder) || (unlinkat(trim->cursor.fd, candidate->name, 0) < 0 && errno != ENOENT))
        return;
    for (; --folder->n_children == 0; folder = folder->parent) {
        if (folder->is_cache) {
            tree_empty(trim->cursor.fd, NULL, &(Error){0});
            return;
        }
        if (!go_to(trim, folder->parent) || !tree_remove(trim->cursor.fd, folder->name, &(Error){0}))
            return;
    }
}

static int compare_age(const void *left, const void *right) {
    const Candidate *a = left, *b = right;

    if (a->modified != b->modified)
        return a->modified < b->modified ? -1 : 1;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

static int64_t free_space(int fd) {
    struct statvfs status;
    return fstatvfs(fd, &status) == 0 ? (int64_t)((uint64_t)status.f_bavail * status.f_bsize) : 0;
}

bool command_freecache(Call *call) {
    CLEANUP(trim_free) Trim trim = {.device = call->device, .cursor = CURSOR_NONE};
    AUTO_CLOSE int data_fd = device_open_folder(call->device, "", &call->error);
    int64_t wanted = installd_number(&call->request, ARG_BYTES);

    if (data_fd < 0)
        return false;
    if (free_space(data_fd) >= wanted)
        return true;
    scan_top(&trim, "data", scan_packages);
    scan_top(&trim, "user", scan_users);
    if (call->device->habits.media_by_user)
        scan_top(&trim, "media", scan_media);
    if (trim.out_of_memory)
        return error_no_memory(&call->error);

    Candidate *candidates = BUFFER_ITEMS(&trim.candidates, Candidate);
    size_t count = BUFFER_COUNT(&trim.candidates, Candidate);
    if (count)
        qsort(candidates, count, sizeof *candidates, compare_age);
    for (size_t i = 0; i < count && free_space(data_fd) < wanted; i++)
        remove_candidate(&trim, &candidates[i]);

    int64_t available = free_space(data_fd);
    return available >= wanted ||
           error_system(&call->error, "only %" PRId64 " bytes are free with all caches trimmed", available);
}
