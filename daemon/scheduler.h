/* Empties the queue: brings the boot classpath up to date first, then runs as many jobs as there are workers.
 */
#pragma once

#include "daemon/daemon.h"

typedef struct Scheduler Scheduler;

/* Also sets the daemon's queue. */
Scheduler *scheduler_new(Daemon *daemon, Error *error);

/* Cancels every job, waits for commits in progress, and tells the submitters. Nothing is accepted after it.
 */
void scheduler_shut_down(Scheduler *scheduler);

/* After scheduler_shut_down. Takes NULL. */
void scheduler_free(Scheduler *scheduler);

/* Lets go of the daemon's System. Running jobs are stopped, and start again from the event loop. */
void scheduler_reset(Scheduler *scheduler);

unsigned scheduler_count_workers(const DaemonSettings *settings);
