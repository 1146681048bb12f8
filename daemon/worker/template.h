/*
 * The template: a copy of the daemon that has no privileges, holds the linked boot classpath, and forks one
 * worker a job. The daemon knows a worker only as a channel. Closing that channel kills the worker.
 */
#pragma once

#include <stdatomic.h>

#include "daemon/worker/channel.h"
#include "daemon/worker/sandbox.h"

typedef struct WorkerSetup {
    Account account;
    uint64_t memory_limit; /* beyond what the template and the source take; 0 for none */

    bool (*prepare)(void *context, Error *error); /* once, in the template; may be NULL */
    void (*work)(void *context, const Order *order, int source_fd, int output_fd, Reply *reply);
    void *context;
} WorkerSetup;

typedef struct Template {
    pid_t pid; /* 0 unless started */
    int channel;
    atomic_int spare; /* the channel of a worker that waits for its order, or -1 */
} Template;

/* From the main thread. If the template cannot get ready, each of its workers fails with the reason. */
bool template_start(Template *template, const WorkerSetup *setup, Error *error);

/* Kills it and its workers. Takes a zeroed Template. */
void template_stop(Template *template);

/* Has a worker forked and sandboxed now, so that the next job does not wait for that. */
void template_keep_spare(Template *template);

/* From any thread. The channel of a new worker, or -1 with errno set. */
int template_take_worker(Template *template);
