/* Deodexing a whole root into a new tree. */
#pragma once

#include "cache/deodex/restore.h"

/* What became of one ODEX or OAT file. Valid only during the call; paths are device paths. */
typedef struct TreeResult {
    const char *path;
    const Oat *oat;           /* NULL for Dalvik's */
    const Restored *restored; /* NULL if its code was not needed, or could not be had */
    const Error *error;       /* if not NULL, the file was copied as it is */
} TreeResult;

typedef struct TreeRequest {
    Shelf *shelf; /* its system is the root to read */
    const char *output;
    unsigned n_threads;

    /* Called from any thread, but by one at a time. */
    void (*on_result)(void *context, const TreeResult *result);
    void *context;
} TreeRequest;

/* A file that is refused has a result and does not fail the tree. After a failure there is no output. */
bool deodex_tree(const TreeRequest *request, Error *error);
