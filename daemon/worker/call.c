#include "daemon/worker/call.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/io.h"
#include "daemon/timer.h"

enum { PIECE_SIZE = 64 * KIB, PIPE_SIZE = 1 * MIB };

typedef struct Exchange {
    const WorkerCall *call;
    int channel, output;
    uint64_t n_received;
    bool started;
} Exchange;

static void exchange_close(Exchange *exchange) {
    fd_close(&exchange->channel);
    fd_close(&exchange->output);
}

static bool send_order(Exchange *exchange, Error *error) {
    const WorkerCall *call = exchange->call;
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) < 0)
        return error_from_errno(error, errno, "make a pipe for the worker");
    AUTO_CLOSE int theirs = ends[1];
    exchange->output = ends[0];
    (void)fcntl(ends[0], F_SETPIPE_SZ, PIPE_SIZE);

    /* A worker that has ended already has left its reason in the channel. */
    bool sent = fcntl(ends[0], F_SETFL, O_NONBLOCK) == 0 &&
                channel_send(exchange->channel, &call->order, sizeof call->order,
                             (int[]){call->source_fd, theirs}, 2);
    return sent || errno == EPIPE || errno == ECONNRESET ||
           error_from_errno(error, errno, "send the worker its job");
}

static bool drain_output(Exchange *exchange, Error *error) {
    const WorkerCall *call = exchange->call;
    uint8_t piece[PIECE_SIZE];

    while (exchange->output >= 0) {
        ssize_t size = read(exchange->output, piece, sizeof piece);
        if (size < 0)
            return errno == EAGAIN || error_from_errno(error, errno, "read the worker's output");
        exchange->n_received += (size_t)size;
        if (exchange->n_received > call->max_output)
            return error_system(error, "the worker's output is impossibly large");
        if (size == 0)
            fd_close(&exchange->output);
        else if (!call->on_output(call->context, (Bytes){piece, (size_t)size}, error))
            return false;
    }
    return true;
}

static void take_error(const Reply *reply, Error *error) {
    ErrorKind kind = reply->error_kind == ERROR_INPUT ? ERROR_INPUT : ERROR_SYSTEM;

    error_set(error, kind, "%.*s", (int)sizeof reply->error - 1, reply->error);
}

static void describe_exit(int status, Error *error) {
    if (WIFSIGNALED(status))
        error_set(error, ERROR_SYSTEM, "the worker was killed by signal %d (%s)", WTERMSIG(status),
                  strsignal(WTERMSIG(status)));
    else
        error_set(error, ERROR_SYSTEM, "the worker exited with status %d and no answer", WEXITSTATUS(status));
}

static CallEnd judge_reply(Exchange *exchange, const Reply *reply, Error *error) {
    switch (reply->type) {
    case REPLY_OUTPUT:
        return drain_output(exchange, error) ? CALL_ANSWERED : CALL_FAILED;
    case REPLY_FRESH:
        return CALL_ANSWERED;
    case REPLY_NO_CODE:
        take_error(reply, error);
        return CALL_ANSWERED;
    case REPLY_FAILED:
        take_error(reply, error);
        return CALL_FAILED;
    case REPLY_EXITED:
        describe_exit(reply->wait_status, error);
        return CALL_FAILED;
    default:
        error_set(error, ERROR_SYSTEM, "the worker's answer makes no sense");
        return CALL_FAILED;
    }
}

/* `errno` is that of a failed use of a channel. */
static CallEnd channel_failed(Error *error) {
    if (errno != EPIPE && errno != ECONNRESET) {
        error_from_errno(error, errno, "talk to the worker");
        return CALL_FAILED;
    }
    error_set(error, ERROR_SYSTEM, "the workers' template process died");
    return CALL_LOST_TEMPLATE;
}

static CallEnd await_reply(Exchange *exchange, Reply *reply, Error *error) {
    const Patience *patience = &exchange->call->patience;

    for (uint64_t now; (now = timer_now()) < patience->deadline;) {
        struct pollfd polled[] = {
            {patience->stop_fd, POLLIN, 0}, {exchange->output, POLLIN, 0}, {exchange->channel, POLLIN, 0}};
        int milliseconds = (int)MIN((patience->deadline - now) / 1000 + 1, INT32_MAX);

        if (TEMP_FAILURE_RETRY(poll(polled, ARRAY_SIZE(polled), milliseconds)) < 0)
            return channel_failed(error);
        if (polled[0].revents) {
            error_set(error, ERROR_SYSTEM, "stopped");
            return CALL_STOPPED;
        }
        if (polled[1].revents && !drain_output(exchange, error))
            return CALL_FAILED;
        if (!polled[2].revents)
            continue;
        if (!channel_receive(exchange->channel, reply, sizeof *reply, NULL, 0))
            return channel_failed(error);
        if (exchange->started || reply->type != REPLY_READY)
            return judge_reply(exchange, reply, error);
        exchange->started = true;
    }
    error_set(error, ERROR_SYSTEM, "the worker passed its time limit and was killed");
    return exchange->started ? CALL_FAILED : CALL_LOST_TEMPLATE;
}

CallEnd worker_call(Template *template, const WorkerCall *call, Reply *reply, Error *error) {
    CLEANUP(exchange_close)
    Exchange exchange = {call, .channel = template_take_worker(template), .output = -1};

    if (exchange.channel < 0)
        return channel_failed(error);
    return send_order(&exchange, error) ? await_reply(&exchange, reply, error) : CALL_FAILED;
}
