/* The daemon as a whole: its parts, its settings, and its life from start to exit. */
#pragma once

#include <systemd/sd-event.h>

#include "conf/system.h"
#include "daemon/ledger.h"
#include "daemon/queue.h"
#include "daemon/sockets.h"
#include "daemon/witness.h"

typedef struct DaemonOptions {
    SystemOptions system;
    const char *config, *socket; /* NULL if not given */
} DaemonOptions;

typedef struct Daemon {
    DaemonOptions options;
    sd_event *event;
    const Root *root; /* stays the same for as long as the daemon runs */

    /* A reload replaces both, so keep no pointer into them from one event to the next. */
    const Settings *settings;
    const System *system;
    Witness system_files; /* that `system` was read from */

    Sockets sockets;
    Queue *queue;
    Ledger ledger;
    struct Scheduler *scheduler;
    struct Scan *scan;
    struct Watch *watch;
    struct Background *background;
    struct ControlServer *control;   /* NULL without its socket */
    struct InstalldServer *installd; /* likewise */

    unsigned n_holds;
    bool is_stopping;
} Daemon;

/* Serves until SIGTERM, SIGINT or the idle exit. */
bool daemon_run(const DaemonOptions *options, Error *error);

/* The daemon does not exit for idleness while anything, such as a connection or a pass, holds it. */
void daemon_hold(Daemon *daemon);
void daemon_release(Daemon *daemon);

/* From the queue, for each state that a job enters. */
void daemon_job_changed(Daemon *daemon, const Job *job);

/* From the scheduler, when another boot classpath has taken the place of one that was in use. */
void daemon_boot_replaced(Daemon *daemon);
