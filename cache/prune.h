/* Removes what no VM will use, and never the only copy of any code. Safe beside a daemon and a VM. */
#pragma once

#include <stdatomic.h>

#include "conf/system.h"

typedef enum PruneScope {
    PRUNE_LITTER,  /* temporaries of dead writers, and entries that were never finished */
    PRUNE_ORPHANS, /* also entries whose source was deleted */
    PRUNE_ALL,     /* also stale and corrupt entries that can be rebuilt. Only this one parses archives. */
} PruneScope;

typedef struct Pruned {
    const char *path, *kind, *cause; /* "litter", "orphaned", "stale" or "corrupt"; `path` is raw */
    uint64_t size;
    const Error *error; /* NULL, or why it is still there */
} Pruned;

typedef struct PruneRequest {
    PruneScope scope;
    bool dry_run;
    unsigned n_threads;
    const atomic_bool *stop; /* if not NULL, the work ends early once it is set */
    void (*on_file)(void *context, const Pruned *pruned); /* may be NULL */
    void *context;
} PruneRequest;

typedef struct PruneTotals {
    size_t n_removed, n_failed;
    uint64_t n_bytes;
} PruneTotals;

/* Never waits for a lock: a file that is in use is passed over. False if the cache could not be read. */
bool prune(const System *system, const PruneRequest *request, PruneTotals *totals, Error *error);
