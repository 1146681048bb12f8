#include "daemon/control/server.h"

#include <errno.h>
#include <unistd.h>

#include "base/io.h"
#include "daemon/control/describe.h"
#include "daemon/control/peer.h"
#include "daemon/log.h"
#include "daemon/timer.h"
#include "ipc/control.h"

enum { MAX_SURPLUS_PEERS = 64, ACCEPT_PAUSE_USEC = 100000 };

struct ControlServer {
    Daemon *daemon;
    sd_event_source *listener;
    Timer pause;
    LIST_HEAD(, Peer) peers;
    RateLimiter rates;
};

typedef enum Admission { ADMIT, ADMIT_AS_SURPLUS, TURN_AWAY } Admission;

/* Guests get at most half of the places, and one guest half of those. */
static Admission judge_newcomer(const ControlServer *server, const Caller *caller) {
    size_t limit = server->daemon->settings->daemon.max_clients;
    size_t n_surplus = 0, n_peers = 0, n_guests = 0, n_alike = 0;
    const Peer *peer;

    LIST_FOREACH(peer, &server->peers, link) {
        n_surplus += peer->is_surplus;
        n_peers += !peer->is_surplus;
        n_guests += !peer->is_surplus && !peer->caller.is_trusted;
        n_alike += !peer->is_surplus && peer->caller.uid == caller->uid;
    }
    if (n_peers < limit && (caller->is_trusted || (2 * n_guests < limit && 4 * n_alike < limit)))
        return ADMIT;
    return n_surplus < MAX_SURPLUS_PEERS ? ADMIT_AS_SURPLUS : TURN_AWAY;
}

static int welcome(ControlServer *server, int accepted) {
    AUTO_CLOSE int fd = accepted;
    Caller caller;

    if (!caller_identify(&caller, fd))
        return -errno;
    Admission admission = judge_newcomer(server, &caller);
    if (admission == TURN_AWAY)
        return 0;
    Peer *peer = malloc(sizeof *peer);
    if (!peer)
        return -ENOMEM;
    *peer = (Peer){server->daemon, &server->rates, caller, .is_surplus = admission == ADMIT_AS_SURPLUS};
    LIST_INSERT_HEAD(&server->peers, peer, link);
    int result = peer_start(peer, fd_take(&fd));
    if (result < 0)
        peer_free(peer);
    return result;
}

static int on_connection(sd_event_source *source, int socket_fd, uint32_t events UNUSED, void *context) {
    ControlServer *server = context;
    int fd = accept4(socket_fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

    if (fd >= 0) {
        errno = -welcome(server, fd);
        if (errno > 0)
            log_debug("lost a control connection at its start: %m");
    } else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
        /* Out of descriptors or memory. The client stays in the backlog, and would wake the loop at once. */
        log_warning("accept a control connection: %m");
        (void)sd_event_source_set_enabled(source, SD_EVENT_OFF);
        timer_set(&server->pause, ACCEPT_PAUSE_USEC);
    }
    return 0;
}

static void on_pause_over(void *context) {
    (void)sd_event_source_set_enabled(((ControlServer *)context)->listener, SD_EVENT_ON);
}

ControlServer *control_server_new(Daemon *daemon, int socket_fd, Error *error) {
    ControlServer *server = calloc(1, sizeof *server);
    int result = -ENOMEM;

    if (server) {
        server->daemon = daemon;
        result = sd_event_add_io(daemon->event, &server->listener, socket_fd, EPOLLIN, on_connection, server);
    }
    if (result < 0)
        error_from_errno(error, -result, "serve the control socket");
    else if (timer_init(&server->pause, daemon->event, on_pause_over, server, error))
        return server;
    control_server_free(server);
    return NULL;
}

void control_server_free(ControlServer *server) {
    if (!server)
        return;
    while (!LIST_EMPTY(&server->peers))
        peer_free(LIST_FIRST(&server->peers));
    sd_event_source_disable_unref(server->listener);
    timer_free(&server->pause);
    free(server);
}

void control_server_announce(ControlServer *server, const Job *job) {
    Peer *peer;

    LIST_FOREACH(peer, &server->peers, link) {
        if (!peer->is_subscribed || peer->is_broken || !caller_owns(&peer->caller, job))
            continue;
        RecordWriter writer = {0};
        writer.result = sd_bus_message_new_signal(peer->bus, &writer.message, CONTROL_OBJECT,
                                                  CONTROL_INTERFACE, "JobChanged");
        describe_job(&writer, job);
        peer_send(peer, &writer);
    }
}
