/*
 * Work in folders that an app controls, and may change meanwhile. Each function takes one name in an open
 * folder, follows no link, and fails with errno set.
 */
#pragma once

#include <sys/stat.h>

#include "base/io.h"

typedef struct Owner {
    uid_t uid;
    gid_t gid;
} Owner;

int folder_open(int parent_fd, const char *name);

/* Makes a folder and opens it. Leaves none behind on failure. */
int folder_create(int parent_fd, const char *name, mode_t mode, Owner owner);

bool folder_set_access(int fd, mode_t mode, Owner owner);
bool folder_create_link(int parent_fd, const char *name, const char *target, Owner owner);

/* Holds on to an object of any type, so that what is checked is also what folder_give changes. */
int folder_pin(int parent_fd, const char *name, struct stat *status);
bool folder_give(int pinned_fd, Owner owner);

/* Appends each name but "." and "..", with its NUL. */
bool folder_list(int fd, Buffer *names);

#define FOR_EACH_NAME(name, names)                                                                \
    for (const char *name = (const char *)(names)->data; /* NOLINT(bugprone-macro-parentheses) */ \
         (name) && (name) < (const char *)(names)->data + (names)->size; (name) += strlen(name) + 1)

/* A place at any depth below a folder, held with one descriptor. */
typedef struct Cursor {
    int fd;
    Buffer trail; /* the identity of each folder above */
} Cursor;

#define CURSOR_NONE ((Cursor){.fd = -1})

/* Starts afresh at a copy of `fd`. */
bool cursor_start(Cursor *cursor, int fd);
void cursor_free(Cursor *cursor);
size_t cursor_depth(const Cursor *cursor);
bool cursor_down(Cursor *cursor, const char *name);

/* Fails with ESTALE if the folder was moved, so that ".." is no longer where the cursor came from. */
bool cursor_up(Cursor *cursor);
