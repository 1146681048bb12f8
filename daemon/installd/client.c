#include "daemon/installd/client.h"

#include <errno.h>
#include <sys/socket.h>

#include "daemon/chore.h"
#include "daemon/installd/commands.h"
#include "daemon/log.h"

/* A client that sends further ahead than this, or reads no replies, is left to wait in its socket. */
enum { INPUT_SIZE = 4 * KIB, MAX_UNSENT = 64 * KIB };

struct InstalldClient {
    InstalldClients *clients;
    TAILQ_ENTRY(InstalldClient) link;
    int fd;
    sd_event_source *source;

    uint8_t input[INPUT_SIZE];
    size_t input_start, input_end;
    bool input_ended;
    Buffer output;

    /* The request in progress */
    bool busy, succeeded;
    InstalldFrame frame;
    Call call;
    Chore chore;
    Ticket ticket;
};

static bool (*const handlers[N_INSTALLD_COMMANDS])(Call *call) = {
    [COMMAND_INSTALL] = command_install,
    [COMMAND_MKUSERDATA] = command_mkuserdata,
    [COMMAND_CLONEUSERDATA] = command_cloneuserdata,
    [COMMAND_REMOVE] = command_remove,
    [COMMAND_RMUSERDATA] = command_rmuserdata,
    [COMMAND_RMCACHE] = command_rmcache,
    [COMMAND_RMUSER] = command_rmuser,
    [COMMAND_RENAME] = command_rename,
    [COMMAND_FIXUID] = command_fixuid,
    [COMMAND_LINKLIB] = command_linklib,
    [COMMAND_UNLINKLIB] = command_unlinklib,
    [COMMAND_PROTECT] = command_protect,
    [COMMAND_DEXOPT] = command_dexopt,
    [COMMAND_MOVEDEX] = command_movedex,
    [COMMAND_RMDEX] = command_rmdex,
    [COMMAND_GETSIZE] = command_getsize,
    [COMMAND_FREECACHE] = command_freecache,
    [COMMAND_MOVEFILES] = command_movefiles,
    [COMMAND_RMCODECACHE] = command_rmcodecache,
    [COMMAND_MARKBOOTCOMPLETE] = command_markbootcomplete,
};

static void client_free(InstalldClient *client) {
    InstalldClients *clients = client->clients;

    chore_join(&client->chore);
    ticket_detach(&client->ticket);
    sd_event_source_disable_unref(client->source);
    fd_close(&client->fd);
    buffer_free(&client->output);
    TAILQ_REMOVE(&clients->list, client, link);
    clients->count--;
    daemon_release(clients->daemon);
    free(client);
}

/* The reply has no room for a cause. */
static void log_failure(const InstalldClient *client, int result) {
    CLEANUP(buffer_free) Buffer request = {0};
    const InstalldFrame *frame = &client->frame;

    for (size_t i = 0; i < MIN(frame->n_words, ARRAY_SIZE(frame->words)); i++)
        buffer_printf(&request, "%s%.256s", i ? " " : "", frame->words[i]);
    const char *text = buffer_string(&request);
    log_write(LOG_WARNING, LOG_FIELDS({"DEXOPTD_REQUEST", text}), "installd: %s: replied %d: %s", text,
              result, client->call.error.message);
}

static void reply(InstalldClient *client, bool succeeded) {
    const Call *call = &client->call;
    int result = succeeded ? 0 : -MAX(call->reply_errno, 1);

    if (!succeeded)
        log_failure(client, result);
    installd_frame_reply(&client->output, result, call->figures, call->n_figures);
    client->busy = false;
}

static void start_request(InstalldClient *client) {
    InstalldClients *clients = client->clients;
    Call *call = &client->call;

    TAILQ_REMOVE(&clients->list, client, link);
    TAILQ_INSERT_TAIL(&clients->list, client, link);
    client->busy = true;
    *call = (Call){.device = &clients->device};

    bool parsed =
        installd_request_parse(&client->frame, clients->device.dialect, &call->request, &call->error);
    if (parsed && call->request.command == COMMAND_PING)
        reply(client, true);
    else if (!parsed || !chore_start(&client->chore, clients->daemon->event, &call->error))
        reply(client, false);
}

/* Returns whether it stopped for want of a whole request. */
static bool serve_input(InstalldClient *client) {
    while (!client->busy && client->output.size < MAX_UNSENT) {
        Bytes input = {client->input + client->input_start, client->input_end - client->input_start};
        FrameStatus status = installd_frame_read(input, &client->frame);
        if (status == FRAME_BAD_LENGTH) {
            log_warning("installd: closing a connection: a request must have 1 to %d bytes, not %u",
                        INSTALLD_MAX_TEXT, load_u16(input.data));
            client->input_start = client->input_end;
            client->input_ended = true;
        }
        if (status != FRAME_WHOLE)
            return true;
        client->input_start += client->frame.size;
        start_request(client);
    }
    return false;
}

static void receive(InstalldClient *client) {
    client->input_end -= client->input_start;
    memmove(client->input, client->input + client->input_start, client->input_end);
    client->input_start = 0;
    if (client->input_ended || client->input_end == INPUT_SIZE)
        return;

    ssize_t count = recv(client->fd, client->input + client->input_end, INPUT_SIZE - client->input_end, 0);
    if (count > 0)
        client->input_end += (size_t)count;
    else if (count == 0 || (errno != EAGAIN && errno != EINTR))
        client->input_ended = true;
}

/* Replies to a client that has left are dropped. What it had asked for is still done. */
static void send_output(InstalldClient *client) {
    Buffer *output = &client->output;
    ssize_t count = output->size ? send(client->fd, output->data, output->size, MSG_NOSIGNAL) : 0;

    if (count > 0) {
        output->size -= (size_t)count;
        memmove(output->data, output->data + count, output->size);
    } else if (count < 0 && errno != EAGAIN && errno != EINTR) {
        output->size = 0;
    }
}

/* Does all that can be done without waiting. May free the client. */
static void advance(InstalldClient *client) {
    bool starved;

    do {
        starved = serve_input(client);
        if (client->output.failed) {
            log_error("installd: closing a connection: out of memory");
            client_free(client);
            return;
        }
        send_output(client);
    } while (!starved && !client->busy && client->output.size < MAX_UNSENT);

    uint32_t events =
        (starved && !client->input_ended ? EPOLLIN : 0u) | (client->output.size ? EPOLLOUT : 0u);
    /* A hang-up is reported even when nothing is asked for, so the source must then be off. */
    if ((!events && !client->busy) || sd_event_source_set_io_events(client->source, events) < 0 ||
        sd_event_source_set_enabled(client->source, events ? SD_EVENT_ON : SD_EVENT_OFF) < 0)
        client_free(client);
}

static int on_socket(sd_event_source *source UNUSED, int fd UNUSED, uint32_t events, void *context) {
    if (events & (EPOLLIN | EPOLLHUP | EPOLLERR))
        receive(context);
    advance(context);
    return 0;
}

static void on_job_done(Ticket *ticket, const Job *job) {
    InstalldClient *client = ticket->context;

    client->call.error = job->error;
    reply(client, job_succeeded(job));
    advance(client);
}

static void run_command(void *context) {
    InstalldClient *client = context;
    client->succeeded = handlers[client->call.request.command](&client->call);
}

static void on_command_done(void *context) {
    InstalldClient *client = context;
    Call *call = &client->call;

    if (!client->succeeded || !call->job.path)
        reply(client, client->succeeded);
    else if (!queue_submit(client->clients->daemon->queue, &call->job, &client->ticket, &call->error))
        reply(client, false);
    advance(client);
}

bool installd_clients_add(InstalldClients *clients, int fd, Error *error) {
    InstalldClient *client = calloc(1, sizeof *client);

    if (!client) {
        fd_close(&fd);
        return error_no_memory(error);
    }
    client->clients = clients;
    client->fd = fd;
    client->chore = (Chore){.work = run_command, .done = on_command_done, .context = client};
    client->ticket = (Ticket){.done = on_job_done, .context = client};
    TAILQ_INSERT_TAIL(&clients->list, client, link);
    clients->count++;
    daemon_hold(clients->daemon);

    int result = sd_event_add_io(clients->daemon->event, &client->source, fd, EPOLLIN, on_socket, client);
    if (result < 0)
        client_free(client);
    return result >= 0 || error_from_errno(error, -result, "watch a connection");
}

bool installd_clients_drop_idle(InstalldClients *clients) {
    InstalldClient *client;

    TAILQ_FOREACH(client, &clients->list, link) {
        if (!client->busy) {
            client_free(client);
            return true;
        }
    }
    return false;
}

void installd_clients_drop_all(InstalldClients *clients) {
    for (InstalldClient *client; (client = TAILQ_FIRST(&clients->list)); client_free(client)) {
        if (!chore_running(&client->chore))
            continue;
        /* The package manager would take a missing reply for a failure, although the work is done. */
        chore_join(&client->chore);
        if (client->succeeded && client->call.job.path)
            client->succeeded = error_system(&client->call.error, "the daemon is stopping");
        reply(client, client->succeeded);
        send_output(client);
    }
}
