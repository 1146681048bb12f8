/* Work that may block, run on a thread of its own so that the event loop goes on. */
#pragma once

#include <pthread.h>
#include <systemd/sd-event.h>

#include "base/error.h"

/* The owner sets the first three fields, and leaves the chore in place while it runs. */
typedef struct Chore {
    void (*work)(void *context); /* on the thread */
    void (*done)(void *context); /* afterwards, on the loop. It may restart or free the chore. */
    void *context;

    pthread_t thread;
    int finished_fd;
    sd_event_source *source;
} Chore;

bool chore_start(Chore *chore, sd_event *event, Error *error);

static inline bool chore_running(const Chore *chore) {
    return chore->source != NULL;
}

/* Waits for the work, if any runs. `done` is then not called. */
void chore_join(Chore *chore);
