#include "daemon/background/sweep.h"

#include <errno.h>
#include <time.h>

#include "cache/prune.h"
#include "daemon/background/apps.h"
#include "daemon/background/history.h"
#include "daemon/chore.h"
#include "daemon/log.h"
#include "daemon/timer.h"

enum { FULL_QUEUE_WAIT_USEC = 250000 };

typedef enum Stage { STAGE_LIST, STAGE_OPTIMIZE, STAGE_PRUNE, STAGE_SAVE } Stage;

struct Sweep {
    Daemon *daemon;
    PassCounts *counts;
    SweepEnded *ended;
    void *context;

    Stage stage;
    bool paused;
    size_t next; /* in `list` */
    Timer step;
    Ticket ticket;

    /* The chore's, while it runs */
    Chore chore;
    System system;    /* a borrowed copy, since a reload replaces the daemon's */
    TextList watched; /* likewise */
    AppList list;
    History history;
    bool history_changed;
    atomic_bool stop;
    PruneTotals pruned;
    Error error;
};

static void save_history(Sweep *sweep) {
    Error error = {0};

    if (!history_save(&sweep->history, &sweep->system.root, &error))
        log_warning("background: %s", error.message);
    sweep->history_changed = false;
}

static void log_pruned(void *context UNUSED, const Pruned *pruned) {
    if (pruned->error)
        log_warning("background: %s", pruned->error->message);
    else
        log_info("background: removed %s: %s: %s", pruned->path, pruned->kind, pruned->cause);
}

static void run_stage(void *context) {
    Sweep *sweep = context;

    if (sweep->stage == STAGE_SAVE) {
        history_trim(&sweep->history);
        sweep->history.last_complete = (uint64_t)time(NULL);
        save_history(sweep);
        return;
    }
    if (sweep->stage == STAGE_LIST) {
        history_load(&sweep->history, &sweep->system.root);
        if (system_require_boot_classpath(&sweep->system, &sweep->error))
            app_list_read(&sweep->list, &sweep->system, &sweep->watched, &sweep->error);
    } else {
        /* Stale entries have just been rebuilt, and to judge them would mean parsing archives here. */
        PruneRequest request = {
            .scope = PRUNE_ORPHANS, .n_threads = 1, .stop = &sweep->stop, .on_file = log_pruned};
        prune(&sweep->system, &request, &sweep->pruned, &sweep->error);
    }
}

static void finish_file(Sweep *sweep, uint32_t *count) {
    ++*count;
    sweep->counts->n_remaining = (uint32_t)(sweep->list.count - ++sweep->next);
}

static void record_failure(Sweep *sweep, uint64_t fingerprint) {
    Failure *known = history_find(&sweep->history, fingerprint);
    Failure failure = {fingerprint, (uint64_t)time(NULL), known ? MIN(known->count, UINT32_MAX - 1) + 1 : 1,
                       true};

    if (known)
        *known = failure;
    else
        history_add(&sweep->history, failure);
    sweep->history_changed = true;
}

/* A system call that failed, as on a full disk or a closed cache, says nothing about the file. */
static bool is_fault_of_file(const Job *job) {
    return job->state == JOB_FAILED && (job->error.kind == ERROR_INPUT || !job->error.errnum);
}

static void on_job_done(Ticket *ticket, const Job *job) {
    Sweep *sweep = ticket->context;
    PassCounts *counts = sweep->counts;

    if (job_succeeded(job)) {
        finish_file(sweep, job->state == JOB_BUILT ? &counts->n_optimized : &counts->n_fresh);
    } else if (job->lacks_code) {
        finish_file(sweep, &counts->n_without_code);
    } else {
        if (is_fault_of_file(job))
            record_failure(sweep, sweep->list.apps[sweep->next].fingerprint);
        finish_file(sweep, job->state == JOB_FAILED ? &counts->n_failed : &counts->n_deferred);
    }
    timer_set(&sweep->step, 0);
}

static bool is_deferred(Sweep *sweep, const App *app) {
    Failure *failure = history_find(&sweep->history, app->fingerprint);
    uint64_t first_wait = sweep->daemon->settings->background.backoff_usec / USEC_PER_SECOND;

    if (failure)
        failure->current = !failure_is_due(failure, first_wait, (uint64_t)time(NULL));
    return failure && failure->current;
}

/* Returns false if no file is left. */
static bool submit_next(Sweep *sweep) {
    while (sweep->next < sweep->list.count && is_deferred(sweep, &sweep->list.apps[sweep->next]))
        finish_file(sweep, &sweep->counts->n_deferred);
    if (sweep->next == sweep->list.count)
        return false;

    JobRequest request = {.path = sweep->list.apps[sweep->next].path, .reason = REASON_BACKGROUND};
    Error error = {0};
    if (queue_submit(sweep->daemon->queue, &request, &sweep->ticket, &error))
        return true;
    bool may_pass = error.errnum == EBUSY || error.errnum == ESHUTDOWN;
    if (!may_pass) {
        log_warning("background: %s", error.message);
        finish_file(sweep, &sweep->counts->n_failed);
    }
    timer_set(&sweep->step, may_pass ? FULL_QUEUE_WAIT_USEC : 0);
    return true;
}

static void take_step(void *context) {
    Sweep *sweep = context;

    if (sweep->paused || chore_running(&sweep->chore) || sweep->ticket.job)
        return;
    if (sweep->stage == STAGE_OPTIMIZE) {
        if (submit_next(sweep))
            return;
        sweep->stage = sweep->daemon->settings->background.prune ? STAGE_PRUNE : STAGE_SAVE;
    }
    sweep->stop = false;
    if (!chore_start(&sweep->chore, sweep->daemon->event, &sweep->error))
        sweep->ended(sweep->context, &sweep->error);
}

static void on_stage_done(void *context) {
    Sweep *sweep = context;

    sweep->counts->n_remaining = (uint32_t)(sweep->list.count - sweep->next);
    sweep->counts->n_pruned += (uint32_t)sweep->pruned.n_removed;
    sweep->counts->bytes_freed += sweep->pruned.n_bytes;
    sweep->pruned = (PruneTotals){0};
    if (sweep->error.kind || sweep->stage == STAGE_SAVE) {
        sweep->ended(sweep->context, sweep->error.kind ? &sweep->error : NULL);
        return;
    }
    if (sweep->stage != STAGE_PRUNE || !sweep->stop)
        sweep->stage++;
    take_step(sweep);
}

Sweep *sweep_new(Daemon *daemon, PassCounts *counts, SweepEnded *ended, void *context, Error *error) {
    AUTO_FREE Sweep *sweep = malloc(sizeof *sweep);

    if (!sweep) {
        error_no_memory(error);
        return NULL;
    }
    *counts = (PassCounts){0};
    *sweep = (Sweep){
        .daemon = daemon,
        .counts = counts,
        .ended = ended,
        .context = context,
        .paused = true,
        .ticket = {.done = on_job_done, .context = sweep},
        .chore = {.work = run_stage, .done = on_stage_done, .context = sweep},
        .system = *daemon->system,
        .watched = daemon->settings->watch.folders,
    };
    return timer_init(&sweep->step, daemon->event, take_step, sweep, error) ? TAKE_PTR(sweep) : NULL;
}

void sweep_free(Sweep *sweep) {
    if (!sweep)
        return;
    sweep_pause(sweep);
    chore_join(&sweep->chore);
    if (sweep->history_changed)
        save_history(sweep);
    timer_free(&sweep->step);
    history_free(&sweep->history);
    app_list_free(&sweep->list);
    free(sweep);
}

void sweep_pause(Sweep *sweep) {
    sweep->paused = true;
    sweep->stop = true;
    if (sweep->ticket.job)
        queue_withdraw_background(sweep->daemon->queue, &sweep->ticket);
}

void sweep_resume(Sweep *sweep) {
    if (sweep->paused)
        timer_set(&sweep->step, 0);
    sweep->paused = false;
}

size_t sweep_position(const Sweep *sweep) {
    return sweep->stage + sweep->next;
}
