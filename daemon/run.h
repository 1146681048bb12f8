/* One attempt at a job, on a thread of its own, so that no disk and no lock holds up the event loop. */
#pragma once

#include "daemon/boot-state.h"
#include "daemon/chore.h"
#include "daemon/worker/call.h"

typedef enum RunEnd {
    RUN_FINISHED, /* see `job` */
    RUN_INTERRUPTED,
    RUN_FILES_CHANGED, /* under its hands, so that what it found or made is void */
    RUN_BOOT_CHANGED,
    RUN_LOST_TEMPLATE,
} RunEnd;

typedef struct Run Run;
struct Run {
    /* Set by whoever starts it */
    Job job; /* a copy, into which the result goes */
    BootState *boot;
    unsigned n_threads;
    uint64_t time_limit;                     /* in microseconds; 0 for none */
    void (*on_end)(void *context, Run *run); /* from the event loop, unless it is joined first */
    void *context;

    /* While this is false the last look at the files is still to come, so a new request may share the result.
     */
    atomic_bool is_sealed;
    atomic_bool is_interrupted;

    /* After run_join. Any end but RUN_FINISHED leaves its cause in the job's error. */
    RunEnd end;
    SourceStamp stamp;

    uint64_t started;
    Patience patience;
    Chore chore;
};

bool run_start(Run *run, sd_event *event, Error *error);

/* It ends soon: its worker is killed, and it commits nothing unless it is doing so already. */
void run_interrupt(Run *run);

/* Waits for its end. Needed after `on_end` too. */
void run_join(Run *run);
