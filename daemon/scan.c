#include "daemon/scan.h"

#include <errno.h>

#include "base/parallel.h"
#include "base/text.h"
#include "cache/listing.h"
#include "cache/trace.h"
#include "daemon/log.h"
#include "daemon/scheduler.h"
#include "daemon/timer.h"

enum { BUSY_RETRY_USEC = 200000 };

struct Scan {
    Daemon *daemon;
    Timer timer;
    bool is_requested, is_active;

    /* The sources, then the entries, of which only those whose source is gone are of interest */
    Listing files;
    size_t n_sources, next;
    Ticket tickets[PARALLEL_MAX_THREADS];
    unsigned n_submitted;
};

static void list_files(Scan *scan) {
    const TextList *folders = &scan->daemon->settings->watch.folders;
    const Root *root = scan->daemon->root;
    unsigned depth = scan->daemon->system->is_art; /* a folder for each app, and for each instruction set */
    Error error;

    for (size_t i = 0; i < folders->count; i++)
        if (!listing_add(&scan->files, root, folders->items[i], depth, listing_is_source, &error))
            log_warning("%s", error.message);
    scan->n_sources = listing_count(&scan->files);
    if (folders->count && !listing_add(&scan->files, root, CACHE_FOLDER, depth, NULL, &error))
        log_warning("%s", error.message);
}

static bool is_in_watched_folder(const TextList *folders, const char *path, const char *slash) {
    size_t length = (size_t)(slash - path);

    for (size_t i = 0; i < folders->count; i++) {
        const char *folder = folders->items[i];
        if (strncmp(folder, path, length) == 0 && !folder[length + strspn(folder + length, "/")])
            return true;
    }
    return false;
}

/* The source that the next file stands for, or NULL if it needs no job. */
static const char *next_source(const Scan *scan, Trace *trace) {
    const char *path = listing_at(&scan->files, scan->next)->path;

    if (scan->next < scan->n_sources)
        return path;
    trace_source(trace, scan->daemon->root, strrchr(path, '/') + 1);
    if (trace->state != TRACE_DELETED)
        return NULL;
    const TextList *folders = &scan->daemon->settings->watch.folders;
    const char *last = strrchr(trace->path, '/'),
               *before = memrchr(trace->path, '/', (size_t)(last - trace->path));
    bool is_orphan =
        is_in_watched_folder(folders, trace->path, last) ||
        (scan->daemon->system->is_art && before && is_in_watched_folder(folders, trace->path, before));
    return is_orphan ? trace->path : NULL;
}

/* False if the queue has no room now. */
static bool submit_next(Scan *scan) {
    Trace trace;
    Error error;
    JobRequest request = {next_source(scan, &trace), REASON_BOOT, .follows_removal = true};
    Ticket *ticket = scan->tickets;

    if (!request.path)
        return true;
    while (ticket->job)
        ticket++;
    if (queue_submit(scan->daemon->queue, &request, ticket, &error))
        scan->n_submitted++;
    else if (error.errnum == EBUSY || error.errnum == ESHUTDOWN)
        return false;
    else
        log_warning("%s", error.message);
    return true;
}

static void feed_queue(Scan *scan) {
    unsigned n_workers = scheduler_count_workers(&scan->daemon->settings->daemon);

    for (; scan->next < listing_count(&scan->files) && scan->n_submitted < n_workers; scan->next++)
        if (!submit_next(scan)) {
            timer_set(&scan->timer, BUSY_RETRY_USEC);
            return;
        }
    if (scan->n_submitted)
        return;
    listing_free(&scan->files);
    scan->files = (Listing){0};
    scan->next = 0;
    if (scan->is_requested) {
        timer_set(&scan->timer, 0);
    } else if (scan->is_active) {
        scan->is_active = false;
        daemon_release(scan->daemon);
    }
}

static void on_job_done(Ticket *ticket, const Job *job UNUSED) {
    Scan *scan = ticket->context;

    scan->n_submitted--;
    feed_queue(scan);
}

static void on_timer(void *context) {
    Scan *scan = context;

    if (scan->is_requested && listing_count(&scan->files) == 0) {
        scan->is_requested = false;
        list_files(scan);
    }
    feed_queue(scan);
}

void scan_request(Scan *scan) {
    if (!scan->is_active) {
        daemon_hold(scan->daemon);
        timer_set(&scan->timer, 0);
    }
    scan->is_requested = scan->is_active = true;
}

Scan *scan_new(Daemon *daemon, Error *error) {
    AUTO_FREE Scan *scan = calloc(1, sizeof *scan);

    if (!scan) {
        error_no_memory(error);
        return NULL;
    }
    if (!timer_init(&scan->timer, daemon->event, on_timer, scan, error))
        return NULL;
    scan->daemon = daemon;
    for (size_t i = 0; i < ARRAY_SIZE(scan->tickets); i++)
        scan->tickets[i] = (Ticket){.done = on_job_done, .context = scan};
    return TAKE_PTR(scan);
}

void scan_free(Scan *scan) {
    if (!scan)
        return;
    for (size_t i = 0; i < ARRAY_SIZE(scan->tickets); i++)
        ticket_detach(&scan->tickets[i]);
    timer_free(&scan->timer);
    listing_free(&scan->files);
    free(scan);
}
