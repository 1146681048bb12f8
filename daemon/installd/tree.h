/* Walks over trees of any depth, with no recursion, three descriptors at most, and no link followed. */
#pragma once

#include "base/error.h"
#include "daemon/installd/folder.h"

typedef enum TreeStep {
    TREE_FILE,  /* anything but a folder */
    TREE_ENTER, /* a folder, before its contents */
    TREE_LEAVE, /* the same folder after them, even if it could not be read */
} TreeStep;

typedef struct TreeWalk {
    /* The present step: `name` is in the folder of `cursor`. */
    TreeStep step;
    Cursor cursor;
    const char *name;
    struct stat status; /* not for TREE_LEAVE */

    Error error; /* the first failure; the walk goes on after it where it can */
    Buffer names, levels;
} TreeWalk;

/* A walk over what is under `fd`, which stays the caller's. */
TreeWalk tree_walk(int fd);
bool tree_next(TreeWalk *walk);
void tree_walk_free(TreeWalk *walk);

/* After TREE_ENTER: passes over the folder's contents and its TREE_LEAVE. */
void tree_skip(TreeWalk *walk);

/* The folder that leads down from `depth`, which is less than the cursor's. */
const char *tree_name_at(const TreeWalk *walk, size_t depth);

/* Records errno as the failure of `action` on the present name. A name that has vanished is none. */
void tree_note_failure(TreeWalk *walk, const char *action);

/* Removes all under `fd` but the name `keep` (or NULL) at its top. Goes on after a failure. */
bool tree_empty(int fd, const char *keep, Error *error);

/* Removes an object of any type, with its contents. An absent one is no failure. */
bool tree_remove(int parent_fd, const char *name, Error *error);
