/* The queue as the scheduler, which empties it, sees it. */
#pragma once

#include "daemon/queue.h"
#include "daemon/run.h"

enum { QUEUE_BUCKETS = 1024 };

typedef struct Item {
    Job job;
    Run *run; /* while it runs */
    uint64_t started;
    unsigned n_retries;
    bool is_cancelled; /* and its run has yet to end */

    LIST_HEAD(, Ticket) tickets;
    TAILQ_ENTRY(Item) link;
    LIST_ENTRY(Item) same_bucket;
    char path[];
} Item;

typedef TAILQ_HEAD(ItemList, Item) ItemList;

struct Queue {
    Daemon *daemon;
    sd_event_source *wake; /* enabled whenever there is something to start or to report */

    ItemList waiting[N_REASONS], running, finished;
    LIST_HEAD(, Item) by_path[QUEUE_BUCKETS]; /* those that wait or run */
    size_t length;
    uint64_t last_id;
    bool is_closed;
};

void queue_init(Queue *queue, Daemon *daemon, sd_event_source *wake);
void queue_wake(Queue *queue);

/* As queue_submit, but even when the queue is full. */
Item *queue_insist(Queue *queue, const JobRequest *request, Error *error);

/* The most urgent item whose file no running job has; NULL if there is none. */
Item *queue_next(const Queue *queue);

/* A waiting item runs, or a running one goes back to the head of its line. */
void queue_mark_running(Queue *queue, Item *item, Run *run);
void queue_put_back(Queue *queue, Item *item);

/* Of a waiting item, or one whose run has ended. `error` is NULL on success, and gets the path put before it.
 */
void queue_finish(Queue *queue, Item *item, JobState state, const Error *error);
void queue_finish_cancelled(Queue *queue, Item *item);

/* Tells the daemon and the tickets of each finished item, and frees it. */
void queue_report(Queue *queue);
