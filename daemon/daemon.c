#include "daemon/daemon.h"

#include <errno.h>
#include <grp.h>
#include <signal.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/listing.h"
#include "cache/staged.h"
#include "daemon/background/pass.h"
#include "daemon/configure.h"
#include "daemon/control/server.h"
#include "daemon/installd/server.h"
#include "daemon/log.h"
#include "daemon/scan.h"
#include "daemon/scheduler.h"
#include "daemon/timer.h"
#include "daemon/watch.h"
#include "daemon/worker/sandbox.h"

void daemon_hold(Daemon *daemon) {
    daemon->n_holds++;
}

void daemon_release(Daemon *daemon) {
    daemon->n_holds--;
}

void daemon_job_changed(Daemon *daemon, const Job *job) {
    if (job->state != JOB_QUEUED && job->state != JOB_RUNNING)
        ledger_add(&daemon->ledger, job);
    if (daemon->control)
        control_server_announce(daemon->control, job);
}

void daemon_boot_replaced(Daemon *daemon) {
    scan_request(daemon->scan);
}

static int on_stop_signal(sd_event_source *source UNUSED, const struct signalfd_siginfo *info UNUSED,
                          void *context) {
    ((Daemon *)context)->is_stopping = true;
    return 0;
}

static void watch_again(Daemon *daemon) {
    Error error;
    Watch *watch = watch_new(daemon, &error);

    if (!watch) {
        log_error("%s; the old watches stay", error.message);
        return;
    }
    watch_free(daemon->watch);
    daemon->watch = watch;
}

static int on_reload_signal(sd_event_source *source UNUSED, const struct signalfd_siginfo *info UNUSED,
                            void *context) {
    Daemon *daemon = context;
    Error error;

    (void)sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%ju", (uintmax_t)timer_now());
    if (configure_reload(daemon, &error)) {
        watch_again(daemon);
        log_info("reloaded the settings");
    } else {
        log_error("%s; the old settings stay", error.message);
    }
    (void)sd_notify(false, "READY=1");
    return 0;
}

/* Threads and children inherit the mask, so a signal to the whole group reaches the event loop alone. */
static bool start_event_loop(Daemon *daemon, Error *error) {
    static const struct {
        int number;
        sd_event_signal_handler_t handler;
    } handlers[] = {{SIGTERM, on_stop_signal}, {SIGINT, on_stop_signal}, {SIGHUP, on_reload_signal}};
    int result = sd_event_new(&daemon->event);
    sigset_t blocked;

    sigemptyset(&blocked);
    for (size_t i = 0; result >= 0 && i < ARRAY_SIZE(handlers); i++) {
        sigaddset(&blocked, handlers[i].number);
        sigprocmask(SIG_BLOCK, &blocked, NULL);
        result = sd_event_add_signal(daemon->event, NULL, handlers[i].number, handlers[i].handler, daemon);
    }
    if (result >= 0)
        result = sd_event_set_watchdog(daemon->event, true);
    return result >= 0 || error_from_errno(error, -result, "set up the event loop");
}

/* What a killed writer left. One that lives holds a lock on its file. */
static void remove_temporaries(const Root *root) {
    CLEANUP(listing_free) Listing found = {0};
    Error error;

    if (!listing_add(&found, root, CACHE_FOLDER, 0, staged_is_temporary, &error))
        log_warning("%s", error.message);
    for (size_t i = 0; i < listing_count(&found); i++) {
        CLEANUP(place_free) Place place = PLACE_NONE;
        if (place_at(&place, root, listing_at(&found, i)->path, &error) &&
            place_remove(&place, LOCK_TRY, &error))
            log_info("removed the unfinished %s", place.path);
    }
}

static bool start_servers(Daemon *daemon, Error *error) {
    Sockets *sockets = &daemon->sockets;

    if (sockets->installd >= 0) {
        daemon->installd = installd_server_new(daemon, fd_take(&sockets->installd), error);
        if (!daemon->installd)
            return false;
    }
    if (sockets->control >= 0)
        daemon->control = control_server_new(daemon, sockets->control, error);
    return sockets->control < 0 || daemon->control;
}

static bool start(Daemon *daemon, Error *error) {
    Account account;

    /* Root's groups would count when a guest's right to a file is tested. A user namespace may refuse. */
    if (geteuid() == 0)
        (void)setgroups(0, NULL);
    if (!configure_start(daemon, error) || !start_event_loop(daemon, error) ||
        !account_find(&account, daemon->settings->daemon.worker_user, error) ||
        !sockets_open(&daemon->sockets, daemon->options.socket, daemon->settings->daemon.socket, error))
        return false;
    if (!sandbox_kernel_has_seccomp())
        log_warning(
            "this kernel has no seccomp filters: workers are confined by their user and limits alone");
    remove_temporaries(daemon->root);

    daemon->scheduler = scheduler_new(daemon, error);
    daemon->scan = daemon->scheduler ? scan_new(daemon, error) : NULL;
    daemon->background = daemon->scan ? background_new(daemon, error) : NULL;
    daemon->watch = daemon->background ? watch_new(daemon, error) : NULL;
    return daemon->watch && start_servers(daemon, error);
}

/* Clients hear what became of their requests before their connections close. */
static void stop(Daemon *daemon) {
    watch_free(daemon->watch);
    scan_free(daemon->scan);
    background_free(TAKE_PTR(daemon->background));
    if (daemon->scheduler)
        scheduler_shut_down(daemon->scheduler);
    control_server_free(TAKE_PTR(daemon->control));
    installd_server_free(daemon->installd);
    scheduler_free(daemon->scheduler);
    sockets_close(&daemon->sockets);
    ledger_free(&daemon->ledger);
    sd_event_unref(daemon->event);
    configure_free(daemon);
}

static void notify_status(const Daemon *daemon, bool is_working) {
    const uint64_t *totals = daemon->ledger.totals;

    (void)sd_notifyf(false, "STATUS=%s; %ju built, %ju fresh, %ju failed", is_working ? "Working" : "Idle",
                     (uintmax_t)totals[JOB_BUILT], (uintmax_t)totals[JOB_FRESH],
                     (uintmax_t)totals[JOB_FAILED]);
}

/* How much longer the daemon waits for something to do. UINT64_MAX is for ever. */
static uint64_t patience_left(const Daemon *daemon, uint64_t *idle_since) {
    uint64_t limit = daemon->settings->daemon.idle_exit_usec;

    if (!limit || !daemon->sockets.by_systemd || daemon->n_holds || queue_length(daemon->queue)) {
        *idle_since = 0;
        return UINT64_MAX;
    }
    uint64_t now = timer_now();
    *idle_since = *idle_since ? *idle_since : now;
    return limit - MIN(limit, now - *idle_since);
}

/*
 * The idle exit follows a last look that found no event. A client that connects after it waits in the
 * socket's backlog, which systemd keeps, and is accepted by the next daemon.
 */
static bool serve(Daemon *daemon, Error *error) {
    uint64_t idle_since = 0;
    bool was_working = false;

    (void)sd_notify(false, "READY=1");
    notify_status(daemon, was_working);
    while (!daemon->is_stopping) {
        uint64_t timeout = patience_left(daemon, &idle_since);
        int result = sd_event_run(daemon->event, timeout);
        if (result < 0)
            return error_from_errno(error, -result, "run the event loop");
        if (result == 0 && timeout == 0) {
            log_info("exiting, as there is nothing to do");
            break;
        }
        bool is_working = queue_length(daemon->queue) > 0;
        if (is_working != was_working)
            notify_status(daemon, is_working);
        was_working = is_working;
    }
    (void)sd_notify(false, "STOPPING=1");
    return true;
}

bool daemon_run(const DaemonOptions *options, Error *error) {
    CLEANUP(stop) Daemon daemon = {.options = *options, .sockets = SOCKETS_NONE};

    return start(&daemon, error) && serve(&daemon, error);
}
