#include "daemon/installd/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/text.h"

/* One folder on the way down. Its names are read at once, and are the last in `names` while it is walked. */
typedef struct Level {
    size_t start, current, next;
} Level;

static Level *last_level(const TreeWalk *walk) {
    return &BUFFER_ITEMS(&walk->levels, Level)[cursor_depth(&walk->cursor)];
}

const char *tree_name_at(const TreeWalk *walk, size_t depth) {
    return (const char *)walk->names.data + BUFFER_ITEMS(&walk->levels, Level)[depth].current;
}

void tree_note_failure(TreeWalk *walk, const char *action) {
    if (errno != ENOENT && !walk->error.kind)
        error_from_errno(&walk->error, errno, "%s \"%s\" at depth %zu", action, walk->name,
                         cursor_depth(&walk->cursor));
}

static bool give_up(TreeWalk *walk, const char *action) {
    if (!walk->error.kind)
        error_from_errno(&walk->error, errno, "%s the folder at depth %zu", action,
                         cursor_depth(&walk->cursor));
    cursor_free(&walk->cursor);
    return false;
}

static bool read_level(TreeWalk *walk) {
    BUFFER_PUSH(&walk->levels, Level, .start = walk->names.size, .next = walk->names.size);
    if (!folder_list(walk->cursor.fd, &walk->names)) {
        walk->name = ".";
        tree_note_failure(walk, "read");
    }
    errno = ENOMEM;
    return !(walk->levels.failed || walk->names.failed) || give_up(walk, "read");
}

TreeWalk tree_walk(int fd) {
    TreeWalk walk = {.cursor = CURSOR_NONE};

    if (cursor_start(&walk.cursor, fd))
        read_level(&walk);
    else
        give_up(&walk, "open");
    return walk;
}

void tree_walk_free(TreeWalk *walk) {
    cursor_free(&walk->cursor);
    buffer_free(&walk->names);
    buffer_free(&walk->levels);
}

void tree_skip(TreeWalk *walk) {
    walk->step = TREE_LEAVE;
}

static bool step_to_sibling(TreeWalk *walk) {
    for (Level *level = last_level(walk); level->next < walk->names.size;) {
        level->current = level->next;
        walk->name = tree_name_at(walk, cursor_depth(&walk->cursor));
        level->next += strlen(walk->name) + 1;
        /* Not d_type, which some file systems leave unknown. */
        if (fstatat(walk->cursor.fd, walk->name, &walk->status, AT_SYMLINK_NOFOLLOW) == 0) {
            walk->step = S_ISDIR(walk->status.st_mode) ? TREE_ENTER : TREE_FILE;
            return true;
        }
        tree_note_failure(walk, "look at");
    }
    return false;
}

static bool step_up(TreeWalk *walk) {
    if (cursor_depth(&walk->cursor) == 0)
        return false;
    walk->names.size = last_level(walk)->start;
    walk->levels.size -= sizeof(Level);
    if (!cursor_up(&walk->cursor))
        return give_up(walk, "leave");
    walk->name = tree_name_at(walk, cursor_depth(&walk->cursor));
    walk->step = TREE_LEAVE;
    return true;
}

bool tree_next(TreeWalk *walk) {
    if (walk->cursor.fd < 0)
        return false;
    if (walk->step == TREE_ENTER) {
        if (!cursor_down(&walk->cursor, walk->name)) {
            tree_note_failure(walk, "open");
            walk->step = TREE_LEAVE;
            return true;
        }
        if (!read_level(walk))
            return false;
    }
    return step_to_sibling(walk) || step_up(walk);
}

bool tree_empty(int fd, const char *keep, Error *error) {
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(fd);

    while (tree_next(&walk)) {
        if (keep && cursor_depth(&walk.cursor) == 0 && text_equal(walk.name, keep))
            tree_skip(&walk);
        else if (walk.step != TREE_ENTER &&
                 unlinkat(walk.cursor.fd, walk.name, walk.step == TREE_LEAVE ? AT_REMOVEDIR : 0) < 0)
            tree_note_failure(&walk, "remove");
    }
    if (walk.error.kind)
        *error = walk.error;
    return !walk.error.kind;
}

bool tree_remove(int parent_fd, const char *name, Error *error) {
    AUTO_CLOSE int fd = folder_open(parent_fd, name);

    if (fd < 0 && errno != ENOTDIR && errno != ELOOP)
        return errno == ENOENT || error_from_errno(error, errno, "open %s", name);
    if (fd >= 0 && !tree_empty(fd, NULL, error))
        return error_prefix(error, "empty %s", name);
    if (unlinkat(parent_fd, name, fd >= 0 ? AT_REMOVEDIR : 0) < 0 && errno != ENOENT)
        return error_from_errno(error, errno, "remove %s", name);
    return true;
}
