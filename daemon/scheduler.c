#include "daemon/scheduler.h"

#include <errno.h>

#include "base/parallel.h"
#include "daemon/queue-private.h"

enum { MAX_RETRIES = 8 };

struct Scheduler {
    Daemon *daemon;
    Queue queue;
    BootState boot;
    bool boot_is_void; /* a run found it changed */
    bool boot_was_replaced;
    bool boot_is_half_built;  /* what follows a rebuilt jar is stale, whether or not a job waits for it */
    const Item *prerequisite; /* the job for the next boot element, which runs alone */

    unsigned n_running;
};

unsigned scheduler_count_workers(const DaemonSettings *settings) {
    return settings->workers ? MIN(settings->workers, PARALLEL_MAX_THREADS) : parallel_processors();
}

static void discard_boot(Scheduler *scheduler) {
    scheduler->boot_was_replaced |= boot_state_has_begun(&scheduler->boot);
    scheduler->boot_is_void = scheduler->boot_is_half_built = false;
    boot_state_free(&scheduler->boot);
}

/* No job can be done. The next request tries again from the start. */
static void fail_boot(Scheduler *scheduler, Error error) {
    if (error.kind != ERROR_USAGE) {
        error.kind = ERROR_SYSTEM; /* it is no fault of the files that wait */
        error_prefix(&error, "the boot classpath is unusable");
    }
    for (Item *item; (item = queue_next(&scheduler->queue));)
        queue_finish(&scheduler->queue, item, JOB_FAILED, &error);
    discard_boot(scheduler);
}

static void after_prerequisite(Scheduler *scheduler, const Job *job, SourceStamp stamp) {
    Error error = job->error;

    if (job->state == JOB_CANCELLED)
        scheduler->boot_is_half_built = false;
    if (job->state == JOB_QUEUED || job->state == JOB_CANCELLED)
        return;
    if (job->state == JOB_FAILED || !boot_state_open_entry(&scheduler->boot, stamp, &error))
        fail_boot(scheduler, error);
    else if (job->state == JOB_BUILT &&
             job->request.reason != REASON_BACKGROUND) /* a pass may have stopped */
        scheduler->boot_is_half_built = true;
}

static void take_result(Queue *queue, Item *item, const Job *result) {
    JobRequest merged = item->job.request;

    item->job = *result;
    item->job.request = merged;
    item->job.state = JOB_RUNNING;
    queue_finish(queue, item, result->state, job_succeeded(result) ? NULL : &result->error);
}

static void collect(Scheduler *scheduler, Item *item) {
    Queue *queue = &scheduler->queue;
    AUTO_FREE Run *run = TAKE_PTR(item->run);

    run_join(run);
    scheduler->n_running--;
    if (item->is_cancelled && !job_succeeded(&run->job))
        queue_finish_cancelled(queue, item);
    else if (run->end == RUN_INTERRUPTED || (run->end != RUN_FINISHED && item->n_retries++ < MAX_RETRIES))
        queue_put_back(queue, item);
    else
        take_result(queue, item, &run->job);

    scheduler->boot_is_void |= run->end == RUN_BOOT_CHANGED || run->end == RUN_LOST_TEMPLATE;
    if (item == scheduler->prerequisite) {
        scheduler->prerequisite = NULL;
        after_prerequisite(scheduler, &item->job, run->stamp);
    }
}

static void on_run_end(void *context, Run *run) {
    Scheduler *scheduler = context;
    Item *item = TAILQ_FIRST(&scheduler->queue.running);

    while (item->run != run)
        item = TAILQ_NEXT(item, link);
    collect(scheduler, item);
}

void scheduler_reset(Scheduler *scheduler) {
    Item *item;

    TAILQ_FOREACH(item, &scheduler->queue.running, link)
    run_interrupt(item->run);
    while ((item = TAILQ_FIRST(&scheduler->queue.running)))
        collect(scheduler, item);
    discard_boot(scheduler);
}

/* The processors are shared out among the jobs that can run now. */
static unsigned count_threads(const Scheduler *scheduler, const Item *item) {
    size_t n_workers = scheduler_count_workers(&scheduler->daemon->settings->daemon);
    size_t n_jobs = item == scheduler->prerequisite ? 1 : MIN(scheduler->queue.length, n_workers);

    return item->job.request.reason == REASON_BACKGROUND ? 1 : (unsigned)(n_workers / n_jobs);
}

static bool start(Scheduler *scheduler, Item *item, Error *error) {
    const DaemonSettings *settings = &scheduler->daemon->settings->daemon;
    AUTO_FREE Run *run = malloc(sizeof *run);

    if (!run)
        return error_no_memory(error);
    *run = (Run){item->job,
                 &scheduler->boot,
                 count_threads(scheduler, item),
                 settings->worker_time_usec,
                 .on_end = on_run_end,
                 .context = scheduler};
    if (!boot_state_start_template(&scheduler->boot, settings, error) ||
        !run_start(run, scheduler->daemon->event, error))
        return false;
    scheduler->n_running++;
    queue_mark_running(&scheduler->queue, item, TAKE_PTR(run));
    return true;
}

/* A boot jar that is being built at idle priority starts again for urgent work, and stops with its pass. */
static void steer_prerequisite(Scheduler *scheduler) {
    Queue *queue = &scheduler->queue;
    const Item *item = scheduler->prerequisite;
    Reason reason = 0;

    if (!item || item->job.request.reason != REASON_BACKGROUND)
        return;
    while (reason < N_REASONS && TAILQ_EMPTY(&queue->waiting[reason]))
        reason++;
    if (reason < REASON_BACKGROUND)
        run_interrupt(item->run);
    else if (reason == N_REASONS && LIST_EMPTY(&item->tickets) && !item->job.request.wants_entry)
        queue_cancel(queue, item->job.id);
}

/* Opens what it can of the boot classpath, and starts the job for the first element that it cannot. */
static bool advance_boot(Scheduler *scheduler, Reason reason, Error *error) {
    BootState *boot = &scheduler->boot;

    if (!boot_state_open_siblings(boot, error))
        return false;
    if (boot_state_is_complete(boot)) {
        scheduler->boot_is_half_built = false;
        return true;
    }
    JobRequest request = {boot_state_next_jar(boot), reason, .wants_entry = reason != REASON_BACKGROUND};
    Item *item = queue_insist(&scheduler->queue, &request, error);
    scheduler->prerequisite = item;
    if (item && start(scheduler, item, error))
        return true;
    scheduler->prerequisite = NULL;
    return false;
}

/* Only for installd's clients is a boot jar that does not exist left out in silence, as Android does it. */
static void refuse_for_absent_jar(Scheduler *scheduler, Item *item) {
    Error error;

    if (!boot_state_is_current(&scheduler->boot)) {
        scheduler_reset(scheduler);
        return;
    }
    error_set(&error, ERROR_SYSTEM, "boot jar %s does not exist", scheduler->boot.absent_jar);
    queue_finish(&scheduler->queue, item, JOB_FAILED, &error);
}

/* Makes room for a more urgent job, unless room is being made already. */
static void preempt_background(Scheduler *scheduler) {
    Item *item, *victim = NULL;

    TAILQ_FOREACH(item, &scheduler->queue.running, link) {
        if (item->run->is_interrupted)
            return;
        if (item->job.request.reason == REASON_BACKGROUND)
            victim = item;
    }
    if (victim)
        run_interrupt(victim->run);
}

/* Takes one step toward running `item`. False if the next has to wait for a run to end. */
static bool step_toward(Scheduler *scheduler, Item *item) {
    BootState *boot = &scheduler->boot;
    Error error;

    if (!boot_state_has_begun(boot)) {
        if (!boot_state_begin(boot, scheduler->daemon, &error))
            fail_boot(scheduler, error);
    } else if (boot->absent_jar && !item->job.request.as_archive) {
        refuse_for_absent_jar(scheduler, item);
    } else if (!boot_state_is_complete(boot)) {
        bool is_background = item->job.request.reason == REASON_BACKGROUND;
        if (!advance_boot(scheduler, is_background ? REASON_BACKGROUND : REASON_BOOT, &error))
            fail_boot(scheduler, error);
    } else if (scheduler->n_running >= scheduler_count_workers(&scheduler->daemon->settings->daemon)) {
        if (item->job.request.reason != REASON_BACKGROUND)
            preempt_background(scheduler);
        return false;
    } else if (!start(scheduler, item, &error)) {
        queue_finish(&scheduler->queue, item, JOB_FAILED, &error);
    }
    return true;
}

static int on_wake(sd_event_source *source UNUSED, void *context) {
    Scheduler *scheduler = context;
    Queue *queue = &scheduler->queue;
    Error error;

    if (scheduler->boot_is_void)
        scheduler_reset(scheduler);
    if (scheduler->boot_is_half_built && !scheduler->prerequisite &&
        !advance_boot(scheduler, REASON_BOOT, &error))
        fail_boot(scheduler, error);
    steer_prerequisite(scheduler);
    for (Item *item; !scheduler->prerequisite && (item = queue_next(queue)) && step_toward(scheduler, item);)
        continue;
    queue_report(queue);

    if (!boot_state_is_complete(&scheduler->boot))
        return 0;
    if (queue->length == 0)
        template_keep_spare(&scheduler->boot.template);
    if (scheduler->boot_was_replaced)
        daemon_boot_replaced(scheduler->daemon);
    scheduler->boot_was_replaced = false;
    return 0;
}

Scheduler *scheduler_new(Daemon *daemon, Error *error) {
    AUTO_FREE Scheduler *scheduler = calloc(1, sizeof *scheduler);
    sd_event_source *wake = NULL;
    int result = scheduler ? sd_event_add_defer(daemon->event, &wake, on_wake, scheduler) : -ENOMEM;

    if (result < 0) {
        error_from_errno(error, -result, "set up the queue");
        return NULL;
    }
    scheduler->daemon = daemon;
    queue_init(&scheduler->queue, daemon, wake);
    daemon->queue = &scheduler->queue;
    return TAKE_PTR(scheduler);
}

static bool any_job(void *context UNUSED, const Job *job UNUSED) {
    return true;
}

void scheduler_shut_down(Scheduler *scheduler) {
    scheduler->queue.is_closed = true;
    queue_cancel_if(&scheduler->queue, any_job, NULL);
    scheduler_reset(scheduler);
    queue_report(&scheduler->queue);
}

void scheduler_free(Scheduler *scheduler) {
    if (!scheduler)
        return;

    sd_event_source_disable_unref(scheduler->queue.wake);
    free(scheduler);
}
