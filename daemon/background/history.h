/* What passes remember from one run of the daemon to the next. Losing it costs only some repeated work. */
#pragma once

#include "base/buffer.h"
#include "base/root.h"

#define HISTORY_FOLDER "/data/dexoptd"
#define HISTORY_PATH HISTORY_FOLDER "/background"

enum { HISTORY_MAX_FAILURES = 16384, HISTORY_MAX_DOUBLINGS = 8 };

/* A file that could not be optimized. Times are seconds since 1970. */
typedef struct Failure {
    uint64_t fingerprint; /* of the file's path and state, so that a changed file is a new one */
    uint64_t last_time;
    uint32_t count;
    bool current; /* not stored: this pass has met the file, and it has not succeeded */
} Failure;

/* Starts zeroed. */
typedef struct History {
    uint64_t last_complete;
    Buffer failures;
} History;

/* Bytes of another version, or damaged ones, give an empty history. */
void history_decode(History *history, Bytes bytes);
void history_encode(const History *history, Buffer *out);

void history_load(History *history, const Root *root);
bool history_save(const History *history, const Root *root, Error *error);
void history_free(History *history);

/* NULL if the file has not failed. */
Failure *history_find(const History *history, uint64_t fingerprint);

/* Beyond the limit, or without memory, a failure is not remembered. */
void history_add(History *history, Failure failure);

/* Forgets the failures that are not `current`. */
void history_trim(History *history);

/* The wait doubles with each failure. A clock that was set back does not lengthen it. */
bool failure_is_due(const Failure *failure, uint64_t first_wait, uint64_t now);
