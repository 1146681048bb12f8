#include <errno.h>
#include <limits.h>

#include "base/text.h"
#include "daemon/product.h"
#include "daemon/queue-private.h"
#include "daemon/timer.h"

void queue_init(Queue *queue, Daemon *daemon, sd_event_source *wake) {
    *queue = (Queue){.daemon = daemon, .wake = wake};
    for (Reason reason = 0; reason < N_REASONS; reason++)
        TAILQ_INIT(&queue->waiting[reason]);
    TAILQ_INIT(&queue->running);
    TAILQ_INIT(&queue->finished);
}

void queue_wake(Queue *queue) {
    (void)sd_event_source_set_enabled(queue->wake, SD_EVENT_ONESHOT);
}

size_t queue_length(const Queue *queue) {
    return queue->length;
}

static size_t bucket_of(const char *path) {
    size_t hash = 0;

    for (; *path; path++)
        hash = hash * 31 + (uint8_t)*path;
    return hash % QUEUE_BUCKETS;
}

static ItemList *list_of(Queue *queue, const Item *item) {
    return item->job.state == JOB_RUNNING ? &queue->running : &queue->waiting[item->job.request.reason];
}

static bool same_guest(const Guest *a, const Guest *b) {
    return a->asks && b->asks && a->uid == b->uid && a->device == b->device && a->inode == b->inode;
}

/* Whether a run that was started for `old` does all that `new` asks. */
static bool covers(const JobRequest *old, const JobRequest *new) {
    bool same_access =
        old->sets_access && old->uid == new->uid && old->gid == new->gid && old->mode == new->mode;

    return old->as_archive >= new->as_archive && old->wants_entry >= new->wants_entry &&
           (!new->sets_access || same_access) && old->guest.asks <= new->guest.asks &&
           (old->follows_removal || !new->follows_removal);
}

static bool can_merge(const Item *item, const JobRequest *request) {
    const JobRequest *old = &item->job.request;

    if (!text_equal(old->path, request->path) || old->isa != request->isa ||
        product_source_kind(old) != product_source_kind(request))
        return false;
    /* One guest must not be able to cancel, or to spoil, the job of another. */
    if (old->guest.asks && request->guest.asks && !same_guest(&old->guest, &request->guest))
        return false;
    return !item->run || (!item->is_cancelled && !item->run->is_sealed && covers(old, request));
}

static void raise_reason(Queue *queue, Item *item, Reason reason) {
    /* A worker cannot leave idle priority, so it is replaced. */
    if (item->run && item->job.request.reason == REASON_BACKGROUND)
        run_interrupt(item->run);
    TAILQ_REMOVE(list_of(queue, item), item, link);
    item->job.request.reason = reason;
    TAILQ_INSERT_TAIL(list_of(queue, item), item, link);
    queue_wake(queue);
}

static Item *merge(Queue *queue, const JobRequest *request) {
    Item *item = LIST_FIRST(&queue->by_path[bucket_of(request->path)]);

    while (item && !can_merge(item, request))
        item = LIST_NEXT(item, same_bucket);
    if (!item)
        return NULL;

    JobRequest *merged = &item->job.request;
    merged->as_archive |= request->as_archive;
    merged->wants_entry |= request->wants_entry;
    merged->follows_removal |= request->follows_removal;
    merged->guest.asks &= request->guest.asks;
    if (request->sets_access) {
        merged->sets_access = true;
        merged->uid = request->uid;
        merged->gid = request->gid;
        merged->mode = request->mode;
    }
    if (request->reason < merged->reason)
        raise_reason(queue, item, request->reason);
    return item;
}

static Item *add(Queue *queue, const JobRequest *request, Error *error) {
    size_t path_size = strlen(request->path) + 1;
    Item *item = calloc(1, sizeof *item + path_size);

    if (!item) {
        error_no_memory(error);
        return NULL;
    }
    item->job = (Job){.id = ++queue->last_id, .request = *request};
    item->job.request.path = memcpy(item->path, request->path, path_size);
    TAILQ_INSERT_TAIL(list_of(queue, item), item, link);
    LIST_INSERT_HEAD(&queue->by_path[bucket_of(item->path)], item, same_bucket);
    queue->length++;
    queue_wake(queue);
    daemon_job_changed(queue->daemon, &item->job);
    return item;
}

Item *queue_insist(Queue *queue, const JobRequest *request, Error *error) {
    Item *item = merge(queue, request);

    return item ? item : add(queue, request, error);
}

static bool turn_away(Error *error, int errnum, const char *message) {
    error_set(error, ERROR_SYSTEM, "%s", message);
    error->errnum = errnum;
    return false;
}

/*
 * Guests can fill only half of the queue. installd's protocol cannot say "busy", and each of its few clients
 * has one job at most, so those always have room.
 */
static bool has_room(const Queue *queue, const JobRequest *request, Error *error) {
    size_t limit = queue->daemon->settings->daemon.max_queue;

    return request->as_archive || queue->length < (request->guest.asks ? limit - limit / 2 : limit) ||
           turn_away(error, EBUSY, "busy: the queue is full");
}

static bool admits(const Queue *queue, const JobRequest *request, Error *error) {
    char name[NAME_MAX + 1];

    return (!queue->is_closed || turn_away(error, ESHUTDOWN, "the daemon is stopping")) &&
           name_of_entry(request->path, product_source_kind(request), name, error);
}

uint64_t queue_submit(Queue *queue, const JobRequest *request, Ticket *ticket, Error *error) {
    if (!admits(queue, request, error))
        return 0;
    Item *item = merge(queue, request);
    if (!item && has_room(queue, request, error))
        item = add(queue, request, error);
    if (item && ticket) {
        ticket->job = &item->job;
        LIST_INSERT_HEAD(&item->tickets, ticket, link);
    }
    return item ? item->job.id : 0;
}

void ticket_detach(Ticket *ticket) {
    if (ticket->job)
        LIST_REMOVE(ticket, link);
    ticket->job = NULL;
}

static bool file_is_in_use(const Queue *queue, const char *path) {
    const Item *item;

    TAILQ_FOREACH(item, &queue->running, link)
    if (text_equal(item->path, path))
        return true;
    return false;
}

Item *queue_next(const Queue *queue) {
    Item *item;

    for (Reason reason = 0; reason < N_REASONS; reason++)
        TAILQ_FOREACH(item, &queue->waiting[reason], link)
    if (!file_is_in_use(queue, item->path))
        return item;
    return NULL;
}

void queue_mark_running(Queue *queue, Item *item, Run *run) {
    TAILQ_REMOVE(list_of(queue, item), item, link);
    item->job.state = JOB_RUNNING;
    item->run = run;
    item->started = item->started ? item->started : run->started;
    TAILQ_INSERT_TAIL(&queue->running, item, link);
    daemon_job_changed(queue->daemon, &item->job);
}

void queue_put_back(Queue *queue, Item *item) {
    TAILQ_REMOVE(&queue->running, item, link);
    item->job.state = JOB_QUEUED;
    TAILQ_INSERT_HEAD(list_of(queue, item), item, link);
    queue_wake(queue);
    daemon_job_changed(queue->daemon, &item->job);
}

void queue_finish(Queue *queue, Item *item, JobState state, const Error *error) {
    Job *job = &item->job;

    TAILQ_REMOVE(list_of(queue, item), item, link);
    LIST_REMOVE(item, same_bucket);
    job->state = state;
    job->microseconds = item->started ? timer_now() - item->started : 0;
    if (error) {
        job->error = *error;
        error_prefix(&job->error, "%s", item->path);
    }
    TAILQ_INSERT_TAIL(&queue->finished, item, link);
    queue_wake(queue);
}

void queue_finish_cancelled(Queue *queue, Item *item) {
    Error error;

    turn_away(&error, ECANCELED, queue->is_closed ? "cancelled, as the daemon is stopping" : "cancelled");
    queue_finish(queue, item, JOB_CANCELLED, &error);
}

void queue_report(Queue *queue) {
    for (Item *item; (item = TAILQ_FIRST(&queue->finished)); free(item)) {
        TAILQ_REMOVE(&queue->finished, item, link);
        queue->length--;
        daemon_job_changed(queue->daemon, &item->job);
        for (Ticket *ticket; (ticket = LIST_FIRST(&item->tickets));) {
            ticket_detach(ticket);
            ticket->done(ticket, &item->job);
        }
    }
}

static bool visit_list(const ItemList *list, JobVisitor *visit, void *context) {
    const Item *item;

    TAILQ_FOREACH(item, list, link)
    if (!visit(context, &item->job))
        return false;
    return true;
}

void queue_visit(const Queue *queue, JobVisitor *visit, void *context) {
    bool more = visit_list(&queue->running, visit, context);

    for (Reason reason = 0; more && reason < N_REASONS; reason++)
        more = visit_list(&queue->waiting[reason], visit, context);
}

static size_t cancel_in(Queue *queue, ItemList *list, JobVisitor *chosen, void *context) {
    size_t count = 0;

    for (Item *item = TAILQ_FIRST(list), *next; item; item = next) {
        next = TAILQ_NEXT(item, link);
        if (!chosen(context, &item->job))
            continue;
        item->is_cancelled = true;
        if (item->run)
            run_interrupt(item->run);
        else
            queue_finish_cancelled(queue, item);
        count++;
    }
    return count;
}

size_t queue_cancel_if(Queue *queue, JobVisitor *chosen, void *context) {
    size_t count = cancel_in(queue, &queue->running, chosen, context);

    for (Reason reason = 0; reason < N_REASONS; reason++)
        count += cancel_in(queue, &queue->waiting[reason], chosen, context);
    return count;
}

static bool has_id(void *id, const Job *job) {
    return job->id == *(const uint64_t *)id;
}

static bool has_path(void *path, const Job *job) {
    return text_equal(job->request.path, path);
}

bool queue_cancel(Queue *queue, uint64_t id) {
    return queue_cancel_if(queue, has_id, &id) > 0;
}

size_t queue_cancel_path(Queue *queue, const char *path) {
    return queue_cancel_if(queue, has_path, (void *)path);
}

void queue_withdraw_background(Queue *queue, Ticket *ticket) {
    const Job *job = ticket->job;

    ticket_detach(ticket);
    /* A job that wants an entry was also submitted by hand. */
    if (job && job->request.reason == REASON_BACKGROUND && !job->request.wants_entry)
        queue_cancel(queue, job->id);
}
