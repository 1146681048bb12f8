/* Submit: one call queues any number of files, and its one reply can wait for all of them. */
#include <errno.h>

#include "daemon/control/describe.h"
#include "daemon/control/methods.h"

typedef struct Part {
    Ticket ticket; /* first, so that a ticket leads to its part */
    Job job;       /* its path lies in the call's message */
} Part;

typedef struct Submission {
    PendingCall call;
    size_t n_parts, n_waiting;
    Part parts[];
} Submission;

static void submission_drop(PendingCall *call) {
    Submission *submission = (Submission *)call;

    for (size_t i = 0; i < submission->n_parts; i++)
        ticket_detach(&submission->parts[i].ticket);
    pending_call_end(call);
    free(submission);
}

static void submission_answer(Submission *submission) {
    RecordWriter writer = record_reply(submission->call.message);

    record_begin_list(&writer, NULL);
    for (size_t i = 0; i < submission->n_parts; i++)
        describe_job(&writer, &submission->parts[i].job);
    record_end(&writer, NULL);
    peer_send(submission->call.peer, &writer);
    submission_drop(&submission->call);
}

static void part_update(Part *part, const Job *job) {
    const char *path = part->job.request.path;

    part->job = *job;
    part->job.request.path = path;
}

static void on_job_done(Ticket *ticket, const Job *job) {
    Submission *submission = ticket->context;

    part_update((Part *)ticket, job);
    if (--submission->n_waiting == 0)
        submission_answer(submission);
}

static void submit_part(Submission *submission, Part *part, Reason reason) {
    const Peer *peer = submission->call.peer;
    JobRequest *request = &part->job.request;

    request->reason = reason;
    request->wants_entry = true;
    part->ticket = (Ticket){.done = on_job_done, .context = submission};
    if (!caller_may_submit(&peer->caller, peer->daemon->root, request, &part->job.error))
        return;
    if (queue_submit(peer->daemon->queue, request, &part->ticket, &part->job.error)) {
        part_update(part, part->ticket.job);
        submission->n_waiting++;
    } else if (part->job.error.errnum) {
        error_prefix(&part->job.error, "%s", request->path);
    }
}

/* Reads the array of paths from the message's start, and keeps them if there are `parts`. */
static int read_paths(sd_bus_message *message, Part *parts, size_t *count) {
    const char *path;
    int result = sd_bus_message_rewind(message, true);

    if (result >= 0)
        result = sd_bus_message_enter_container(message, SD_BUS_TYPE_ARRAY, "s");
    for (*count = 0; result >= 0 && (result = sd_bus_message_read(message, "s", &path)) > 0; ++*count)
        if (parts)
            parts[*count].job.request.path = path;
    return result < 0 ? result : sd_bus_message_exit_container(message);
}

int method_submit(sd_bus_message *message, void *context, sd_bus_error *error) {
    Peer *peer = context;
    const char *reason_text;
    size_t n_paths;
    Reason reason;
    int waits;

    int result = read_paths(message, NULL, &n_paths);
    if (result >= 0)
        result = sd_bus_message_read(message, "sb", &reason_text, &waits);
    if (result >= 0)
        result = peer_admit(peer, n_paths, error);
    if (result < 0)
        return result;
    if (!reason_from_name(reason_text, &reason))
        return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
                                "the reason must be boot, install, manual or background");

    AUTO_FREE Submission *unread = calloc(1, sizeof *unread + n_paths * sizeof(Part));
    result = unread ? read_paths(message, unread->parts, &unread->n_parts) : -ENOMEM;
    if (result < 0)
        return result;
    Submission *submission = TAKE_PTR(unread);
    pending_call_begin(&submission->call, peer, message, n_paths, submission_drop);
    rate_charge(peer->rates, peer->caller.uid, peer->daemon->settings->daemon.request_rate,
                MAX(n_paths, 1) - 1);
    for (size_t i = 0; i < n_paths; i++)
        submit_part(submission, &submission->parts[i], reason);
    if (!waits || submission->n_waiting == 0)
        submission_answer(submission);
    return 1;
}
