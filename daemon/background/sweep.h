/* The work of one pass: list the apps, have the queue optimize each in turn, prune. */
#pragma once

#include "daemon/background/pass.h"
#include "daemon/daemon.h"

typedef struct Sweep Sweep;

/* Called from the loop, with NULL for success. It may free the sweep. */
typedef void SweepEnded(void *context, const Error *error);

/* Starts paused, and keeps `counts` up to date. It reads the daemon's present settings until it is freed. */
Sweep *sweep_new(Daemon *daemon, PassCounts *counts, SweepEnded *ended, void *context, Error *error);

/* Ends the work at once, and saves what was learnt. Takes NULL. */
void sweep_free(Sweep *sweep);

/* The file in progress is begun again on resuming. */
void sweep_pause(Sweep *sweep);
void sweep_resume(Sweep *sweep);

/* Differs from one file or stage to the next. */
size_t sweep_position(const Sweep *sweep);
