#pragma once

#include "base/macros.h"

enum { PARALLEL_MAX_THREADS = 64 };

/* `thread` is below the `n_threads` of the loop, and no two calls run at once with the same one. */
typedef void ParallelBody(void *context, size_t index, unsigned thread);

/*
 * Calls `body` for each index below `count`. Indexes are started in ascending order, so a body may wait
 * for a lower one. The caller is thread 0, and does all the work if no other thread can be started.
 */
void parallel_for(size_t count, unsigned n_threads, ParallelBody *body, void *context);

/*
 * The same in no fixed order: each thread starts on a stretch of its own, and then helps with the others.
 * For work in which neighbouring indexes write to the same memory, which is slow to pass between processors.
 */
void parallel_for_apart(size_t count, unsigned n_threads, ParallelBody *body, void *context);

/* A small number for the calling thread. Those of one loop all differ. */
unsigned parallel_thread_hint(void);

/* The processors that this process may run on, from 1 to PARALLEL_MAX_THREADS. */
unsigned parallel_processors(void);
