/* The jobs that wait and run, by reason and then in order of arrival. Requests for one file merge. */
#pragma once

#include <sys/queue.h>

#include "daemon/job.h"

typedef struct Queue Queue;

/*
 * A submitter's interest in a job. The submitter owns it, zeroes it, sets `done` and `context`, and keeps it
 * in place until `done` is called or it is detached. Either leaves it ready for another request.
 */
typedef struct Ticket Ticket;
struct Ticket {
    /* Called once, from the event loop and never from inside a queue_ function. It may submit, cancel,
     * and free the ticket. The job is valid only during the call. */
    void (*done)(Ticket *ticket, const Job *job);
    void *context;

    const Job *job; /* NULL unless attached */
    LIST_ENTRY(Ticket) link;
};

/*
 * Copies the request. `ticket` may be NULL. Returns the job's id, or 0 with an error, whose `errnum` is
 * EBUSY if the queue is full and ESHUTDOWN if the daemon is stopping.
 */
uint64_t queue_submit(Queue *queue, const JobRequest *request, Ticket *ticket, Error *error);

/* `done` will not be called; the job goes on. Harmless on a ticket that is not attached. */
void ticket_detach(Ticket *ticket);

/* Kills the job's worker at once, if it has one, and commits nothing. False if no such job waits or runs. */
bool queue_cancel(Queue *queue, uint64_t id);

/* The same for each job on a file, as when its app is removed. Returns how many there were. */
size_t queue_cancel_path(Queue *queue, const char *path);

/* Detaches the ticket, and cancels its job unless a more urgent request has merged with it. */
void queue_withdraw_background(Queue *queue, Ticket *ticket);

typedef bool JobVisitor(void *context, const Job *job);

/* The running jobs, then the waiting ones in their order, for as long as `visit` returns true. */
void queue_visit(const Queue *queue, JobVisitor *visit, void *context);

/* Cancels each job for which `chosen` returns true, and returns how many there were. */
size_t queue_cancel_if(Queue *queue, JobVisitor *chosen, void *context);

/* The jobs that wait, run, or have yet to be reported. */
size_t queue_length(const Queue *queue);
