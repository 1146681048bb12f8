/* When a pass runs: the timer, the requests, and the conditions that hold it back. */
#include "daemon/background/pass.h"

#include <inttypes.h>
#include <time.h>

#include "daemon/background/conditions.h"
#include "daemon/background/history.h"
#include "daemon/background/sweep.h"
#include "daemon/chore.h"
#include "daemon/log.h"
#include "daemon/timer.h"

#define FIRST_PASS_DELAY_USEC (60 * USEC_PER_SECOND)
/* The timer stands still while the machine sleeps, so it is compared with the date this often. */
#define LONGEST_WAIT_USEC (600 * USEC_PER_SECOND)
/* By then the kernel's ten-second average has forgotten our work. */
#define REST_USEC (30 * USEC_PER_SECOND)
#define FIRST_GRACE_USEC (USEC_PER_SECOND / 2)

enum { MAX_RETRY_DOUBLINGS = 5 };

typedef enum Phase {
    PHASE_WAITING,  /* for the timer or a request */
    PHASE_CHECKING, /* the conditions, before work starts or in a pause */
    PHASE_RUNNING,
    PHASE_HELD,
} Phase;

struct PassWaiter {
    LIST_ENTRY(PassWaiter) link;
    PassDone *done;
    void *context;
    bool now;
    bool wants_next; /* came after the running pass had listed the apps */
};

typedef LIST_HEAD(WaiterList, PassWaiter) WaiterList;

struct Background {
    Daemon *daemon;
    Phase phase;
    Timer timer; /* for the next pass or the next check, by the phase */
    WaiterList waiters;
    uint64_t last_complete, last_end; /* seconds since 1970 */

    /* The pass in progress */
    Sweep *sweep;
    PassCounts counts;
    bool ignores_conditions;
    size_t cleared_position;    /* where the load was found to be our own, plus one */
    uint64_t grace, grace_ends; /* how long the work there may go on under load */
    uint64_t rested_at;
    unsigned n_holds;
    Condition held_by;
    Error held_why;

    Chore check;
    Sensors sensors; /* the chore's, while it runs */
};

static const BackgroundSettings *settings_of(const Background *background) {
    return &background->daemon->settings->background;
}

static bool is_active(Phase phase) {
    return phase == PHASE_CHECKING || phase == PHASE_RUNNING;
}

static void enter_phase(Background *background, Phase phase) {
    if (is_active(phase) && !is_active(background->phase))
        daemon_hold(background->daemon);
    else if (!is_active(phase) && is_active(background->phase))
        daemon_release(background->daemon);
    if (background->phase == PHASE_RUNNING)
        background->rested_at = timer_now() + REST_USEC;
    background->phase = phase;
}

static void begin_checking(Background *background) {
    enter_phase(background, PHASE_CHECKING);
    timer_set(&background->timer, 0);
}

static uint64_t time_until_due(const Background *background) {
    uint64_t now = (uint64_t)time(NULL), interval = settings_of(background)->interval_usec;

    if (now < background->last_end || now - background->last_end > interval / USEC_PER_SECOND)
        return 0;
    return interval - (now - background->last_end) * USEC_PER_SECOND;
}

static void schedule(Background *background) {
    const BackgroundSettings *settings = settings_of(background);
    uint64_t shortest = MIN(settings->interval_usec, FIRST_PASS_DELAY_USEC);

    if (settings->enabled)
        timer_set(&background->timer, MIN(MAX(time_until_due(background), shortest), LONGEST_WAIT_USEC));
    else
        timer_unset(&background->timer);
}

/* A callback may forget other waiters or make a request, so those to be told are set aside first. */
static void tell_waiters(Background *background, const PassResult *result) {
    WaiterList told = LIST_HEAD_INITIALIZER(told);

    for (PassWaiter *waiter = LIST_FIRST(&background->waiters), *next; waiter; waiter = next) {
        next = LIST_NEXT(waiter, link);
        if (result->outcome == PASS_COMPLETE && waiter->wants_next) {
            waiter->wants_next = false;
            background->ignores_conditions |= waiter->now;
            begin_checking(background);
        } else {
            LIST_REMOVE(waiter, link);
            LIST_INSERT_HEAD(&told, waiter, link);
        }
    }
    for (PassWaiter *waiter; (waiter = LIST_FIRST(&told));) {
        LIST_REMOVE(waiter, link);
        waiter->done(waiter->context, result);
        free(waiter);
    }
}

static void stop_work(Background *background) {
    sweep_free(TAKE_PTR(background->sweep));
    chore_join(&background->check);
    logind_disconnect(&background->sensors.logind);
    background->cleared_position = 0;
}

static void end_pass(Background *background, PassOutcome outcome, const char *detail) {
    stop_work(background);
    const PassCounts *counts = &background->counts;
    log_write(outcome == PASS_FAILED ? LOG_ERR : LOG_INFO, NULL,
              "background: pass %s%s%s: %u optimized, %u fresh, %u failed, %u deferred, %u pruned",
              pass_outcome_name(outcome), *detail ? ": " : "", detail, counts->n_optimized, counts->n_fresh,
              counts->n_failed, counts->n_deferred, counts->n_pruned);
    background->last_end = (uint64_t)time(NULL);
    if (outcome == PASS_COMPLETE)
        background->last_complete = background->last_end;
    background->ignores_conditions = false;
    background->held_by = CONDITION_NONE;
    background->n_holds = 0;
    enter_phase(background, PHASE_WAITING);
    schedule(background);
    tell_waiters(background, &(PassResult){outcome, "", detail, *counts});
}

static void on_sweep_ended(void *context, const Error *error) {
    Error kept = error ? *error : (Error){0}; /* the original goes with the sweep */
    end_pass(context, error ? PASS_FAILED : PASS_COMPLETE, kept.message);
}

/* The sweep is dropped, not paused: by the time it resumes, the apps may be others. */
static void hold_pass(Background *background) {
    const Sensors *sensors = &background->sensors;
    const char *condition = condition_name(sensors->unmet);
    PassCounts counts = background->sweep ? background->counts : (PassCounts){0};
    uint64_t first_wait = MAX(settings_of(background)->retry_usec, CHECK_INTERVAL_USEC);

    stop_work(background);
    if (background->held_by != sensors->unmet)
        log_write(LOG_INFO, LOG_FIELDS({"DEXOPTD_CONDITION", condition}), "background: pass held back: %s",
                  sensors->why.message);
    background->held_by = sensors->unmet;
    background->held_why = sensors->why;
    enter_phase(background, PHASE_HELD);
    timer_set(&background->timer, first_wait << background->n_holds);
    background->n_holds = MIN(background->n_holds + 1, MAX_RETRY_DOUBLINGS);
    tell_waiters(background, &(PassResult){PASS_HELD, condition, background->held_why.message, counts});
}

/* Work that is interrupted starts again, so its grace doubles until it is enough to finish. */
static void grant_grace(Background *background) {
    size_t position = sweep_position(background->sweep) + 1;

    background->grace = position == background->cleared_position ? 2 * background->grace : FIRST_GRACE_USEC;
    background->grace_ends = timer_now() + background->grace;
    background->cleared_position = position;
}

static bool has_grace(const Background *background) {
    return background->cleared_position == sweep_position(background->sweep) + 1 &&
           timer_now() < background->grace_ends;
}

static void run_pass(Background *background) {
    Error error = {0};

    if (background->sweep && background->phase == PHASE_CHECKING)
        grant_grace(background);
    if (!background->sweep)
        background->sweep =
            sweep_new(background->daemon, &background->counts, on_sweep_ended, background, &error);
    if (!background->sweep) {
        end_pass(background, PASS_FAILED, error.message);
        return;
    }
    background->held_by = CONDITION_NONE;
    background->n_holds = 0;
    enter_phase(background, PHASE_RUNNING);
    sweep_resume(background->sweep);
    if (!background->ignores_conditions)
        timer_set(&background->timer, CHECK_INTERVAL_USEC);
}

static void check_conditions(void *context) {
    Background *background = context;
    conditions_check(&background->sensors);
}

/*
 * Load that shows while the pass works may be its own, so the pass pauses and the load is measured again.
 * If it is gone, the file that was interrupted is spared for a while; else a large one would never finish.
 */
static void on_conditions_checked(void *context) {
    Background *background = context;
    Condition unmet = background->ignores_conditions ? CONDITION_NONE : background->sensors.unmet;
    bool may_be_ours = unmet == CONDITION_LOAD && background->phase == PHASE_RUNNING;

    if (!unmet || (may_be_ours && has_grace(background))) {
        run_pass(background);
    } else if (may_be_ours) {
        log_debug("background: pausing to tell our own load from that of others");
        sweep_pause(background->sweep);
        begin_checking(background);
    } else {
        hold_pass(background);
    }
}

static void start_check(Background *background) {
    Sensors *sensors = &background->sensors;
    Error error = {0};

    sensors->settings = *settings_of(background);
    sensors->root = *background->daemon->root;
    if (background->phase == PHASE_RUNNING)
        sensors->load_test = LOAD_SINCE_LAST;
    else
        sensors->load_test = timer_now() < background->rested_at ? LOAD_IN_PAUSE : LOAD_AT_REST;
    if (!chore_start(&background->check, background->daemon->event, &error))
        end_pass(background, PASS_FAILED, error.message);
}

static void on_timer(void *context) {
    Background *background = context;

    if (background->phase == PHASE_WAITING && time_until_due(background) >= USEC_PER_SECOND) {
        schedule(background);
        return;
    }
    /* A held pass looks again without waking the daemon's idle timer. */
    if (background->phase == PHASE_WAITING)
        enter_phase(background, PHASE_CHECKING);
    if (background->ignores_conditions)
        run_pass(background);
    else
        start_check(background);
}

Background *background_new(Daemon *daemon, Error *error) {
    CLEANUP(history_free) History history = {0};
    AUTO_FREE Background *background = calloc(1, sizeof *background);

    if (!background) {
        error_no_memory(error);
        return NULL;
    }
    if (!timer_init(&background->timer, daemon->event, on_timer, background, error))
        return NULL;
    background->daemon = daemon;
    background->check =
        (Chore){.work = check_conditions, .done = on_conditions_checked, .context = background};
    history_load(&history, daemon->root);
    background->last_complete = background->last_end = history.last_complete;
    schedule(background);
    return TAKE_PTR(background);
}

void background_free(Background *background) {
    if (!background)
        return;
    if (background->phase != PHASE_WAITING)
        end_pass(background, PASS_CANCELLED, "the daemon is stopping");
    timer_free(&background->timer);
    free(background);
}

void background_reload(Background *background) {
    PassWaiter *waiter;

    stop_work(background);
    LIST_FOREACH(waiter, &background->waiters, link) {
        waiter->wants_next = false;
    }
    if (background->phase == PHASE_WAITING)
        schedule(background);
    else
        begin_checking(background);
}

PassWaiter *background_request(Background *background, bool now, PassDone *done, void *context) {
    PassWaiter *waiter = malloc(sizeof *waiter);

    if (!waiter)
        return NULL;
    *waiter = (PassWaiter){.done = done, .context = context, .now = now, .wants_next = background->sweep};
    LIST_INSERT_HEAD(&background->waiters, waiter, link);
    background->ignores_conditions |= now;
    if (!background->sweep) {
        /* A check that began before the request may tell of the past. */
        chore_join(&background->check);
        begin_checking(background);
    }
    return waiter;
}

void background_forget(PassWaiter *waiter) {
    LIST_REMOVE(waiter, link);
    free(waiter);
}

bool background_cancel(Background *background) {
    if (background->phase == PHASE_WAITING)
        return false;
    end_pass(background, PASS_CANCELLED, "it was cancelled");
    return true;
}

BackgroundStatus background_status(const Background *background) {
    BackgroundStatus status = {"running", "", "", background->last_complete, background->counts};

    if (background->phase == PHASE_WAITING) {
        status.state = settings_of(background)->enabled ? "waiting" : "off";
    } else if (background->held_by) {
        status.state = "held";
        status.condition = condition_name(background->held_by);
        status.detail = background->held_why.message;
    }
    return status;
}

const char *pass_outcome_name(PassOutcome outcome) {
    static const char *const names[] = {[PASS_COMPLETE] = "complete",
                                        [PASS_HELD] = "held",
                                        [PASS_CANCELLED] = "cancelled",
                                        [PASS_FAILED] = "failed"};
    return names[outcome];
}
