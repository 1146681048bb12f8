/* Background passes: optimize what is missing or stale while the machine can spare it, then prune. */
#pragma once

#include "base/error.h"

struct Daemon;
typedef struct Background Background;
typedef struct PassWaiter PassWaiter;

typedef struct PassCounts {
    uint32_t n_optimized, n_fresh, n_without_code, n_failed;
    uint32_t n_deferred;  /* failed before, and not yet due for another try */
    uint32_t n_remaining; /* not yet looked at */
    uint32_t n_pruned;
    uint64_t bytes_freed;
} PassCounts;

typedef enum PassOutcome { PASS_COMPLETE, PASS_HELD, PASS_CANCELLED, PASS_FAILED } PassOutcome;

/* No string is NULL. */
typedef struct PassResult {
    PassOutcome outcome;
    const char *condition; /* PASS_HELD: "power", "battery", "idle", "load", "thermal" or "storage" */
    const char *detail;    /* why the pass did not complete, as a line for people */
    PassCounts counts;
} PassResult;

/* The strings last until the event loop runs again, and none is NULL. */
typedef struct BackgroundStatus {
    const char *state;              /* "off" (no timer), "waiting" (for the timer), "held" or "running" */
    const char *condition, *detail; /* when held */
    uint64_t last_complete;         /* seconds since 1970; 0 for never */
    PassCounts counts;              /* of the pass in progress, else of the last one */
} BackgroundStatus;

typedef void PassDone(void *context, const PassResult *result);

/* Starts the timer if the settings enable it; passes can be requested either way. */
Background *background_new(struct Daemon *daemon, Error *error);

/* Cancels its jobs, so call it before the queue is freed. Waiters hear PASS_CANCELLED. Takes NULL. */
void background_free(Background *background);

/* Call when the daemon has new settings and before it frees the old ones, which a thread may be reading. */
void background_reload(Background *background);

/*
 * Starts a pass, after the one in progress; `now` makes both ignore the conditions. `done` is called once,
 * never from within this call, when the pass ends or a condition holds it back. NULL if out of memory.
 */
PassWaiter *background_request(Background *background, bool now, PassDone *done, void *context);

/* For a client that left: `done` is not called, and the pass goes on. */
void background_forget(PassWaiter *waiter);

/* Ends the pass in progress or held back, for `cancel` with no job. Returns whether there was one. */
bool background_cancel(Background *background);

BackgroundStatus background_status(const Background *background);

/* "complete", "held", "cancelled" or "failed". */
const char *pass_outcome_name(PassOutcome outcome);
