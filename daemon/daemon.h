/* What the parts of the daemon share. */
#pragma once

#include <systemd/sd-event.h>

#include "base/root.h"
#include "daemon/queue.h"

typedef struct Settings Settings;
typedef struct System System;

typedef struct Daemon {
    sd_event *event;
    const Root *root;

    /* A reload replaces both, so keep no pointer into them from one event to the next. */
    const Settings *settings;
    const System *system;

    Queue *queue;

    /* The idle exit */
    unsigned n_holds;
    sd_event_source *idle_timer;
} Daemon;

/* The daemon does not exit for idleness while anything, such as a connection or a pass, holds it. */
void daemon_hold(Daemon *daemon);
void daemon_release(Daemon *daemon);
