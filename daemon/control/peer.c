#include "daemon/control/peer.h"

#include "daemon/control/methods.h"
#include "ipc/control.h"

enum {
    STEPS_PER_TURN = 16,                /* then other clients have theirs */
    PAUSE_AT_UNSENT = 4,                /* no more calls are read from a peer that reads no replies */
    MAX_UNSENT = 4 * CONTROL_MAX_PATHS, /* signals, which cannot be paused */
    MAX_UNSENT_TO_GUEST = 1024,
    MAX_GUEST_BYTES = 1 * MIB,
    MAX_GUEST_WEIGHT = 256,
    SURPLUS_USEC = 2000000,
};

static uint64_t count_unsent(const Peer *peer) {
    uint64_t count = 0;

    (void)sd_bus_get_n_queued_write(peer->bus, &count);
    return count;
}

/*
 * sd-bus would collect a message of up to 128 MiB, and does not tell how much it has read. The kernel does:
 * it lowers a socket's peek offset, which nothing else here uses, by each byte that is read (Linux 3.4).
 */
static void grant_bytes(const Peer *peer) {
    if (!peer->caller.is_trusted)
        (void)setsockopt(sd_bus_get_fd(peer->bus), SOL_SOCKET, SO_PEEK_OFF, &(int){MAX_GUEST_BYTES},
                         sizeof(int));
}

static bool has_sent_too_much(const Peer *peer) {
    int left;

    return !peer->caller.is_trusted &&
           getsockopt(sd_bus_get_fd(peer->bus), SOL_SOCKET, SO_PEEK_OFF, &left, &(socklen_t){sizeof left}) ==
               0 &&
           left == 0;
}

static int on_socket(sd_event_source *source UNUSED, int fd UNUSED, uint32_t events UNUSED, void *context) {
    Peer *peer = context;

    for (unsigned step = 0; step < STEPS_PER_TURN && !peer->is_broken; step++) {
        int result = sd_bus_process(peer->bus, NULL);
        peer->is_broken |= result < 0 || sd_bus_is_open(peer->bus) <= 0 || has_sent_too_much(peer);
        peer->has_more = result > 0;
        if (!peer->has_more || count_unsent(peer) >= PAUSE_AT_UNSENT)
            break;
    }
    if (peer->is_broken)
        peer_free(peer);
    return 0;
}

/* Asking whether the socket can be written to brings the next turn as soon as it is of use. */
static int choose_events(sd_event_source *source, void *context) {
    Peer *peer = context;
    int events = sd_bus_get_events(peer->bus);

    if (events <= 0 || peer->has_more || count_unsent(peer) >= PAUSE_AT_UNSENT)
        events = EPOLLOUT;
    return sd_event_source_set_io_events(source, (uint32_t)events);
}

static int on_expiry(sd_event_source *source UNUSED, uint64_t usec UNUSED, void *peer) {
    peer_free(peer);
    return 0;
}

/* Sees every message first. A client must get through the bus's greeting to hear that the daemon is busy. */
static int admit_message(sd_bus_message *message, void *context, sd_bus_error *error) {
    Peer *peer = context;

    if (has_sent_too_much(peer))
        return 1; /* unanswered: the peer is about to be closed */
    grant_bytes(peer);
    if (sd_bus_message_is_method_call(message, NULL, NULL) <= 0 ||
        sd_bus_message_is_method_call(message, NULL, "Hello") > 0)
        return 0;
    if (peer->is_surplus)
        return sd_bus_error_set(error, CONTROL_ERROR_BUSY, "busy: too many clients");
    if (!rate_allows(peer->rates, peer->caller.uid, peer->daemon->settings->daemon.request_rate))
        return sd_bus_error_set(error, CONTROL_ERROR_BUSY, "busy: too many requests a second");
    return 0;
}

int peer_start(Peer *peer, int fd) {
    sd_event *event = peer->daemon->event;

    daemon_hold(peer->daemon);
    int result = control_accept(&peer->bus, fd);
    if (result < 0)
        return result;
    grant_bytes(peer);
    result = sd_bus_add_filter(peer->bus, NULL, admit_message, peer);
    if (result >= 0)
        result = methods_attach(peer);
    if (result >= 0)
        result = sd_event_add_io(event, &peer->socket, fd, EPOLLIN, on_socket, peer);
    if (result >= 0)
        result = sd_event_source_set_prepare(peer->socket, choose_events);
    if (result >= 0 && peer->is_surplus)
        result = sd_event_add_time_relative(event, &peer->expiry, CLOCK_MONOTONIC, SURPLUS_USEC, 0, on_expiry,
                                            peer);
    peer->has_more = true; /* starting may have read something */
    return result;
}

void peer_free(Peer *peer) {
    while (!LIST_EMPTY(&peer->calls))
        LIST_FIRST(&peer->calls)->drop(LIST_FIRST(&peer->calls));
    sd_event_source_disable_unref(peer->socket);
    sd_event_source_disable_unref(peer->expiry);
    sd_bus_close_unref(peer->bus);
    LIST_REMOVE(peer, link);
    daemon_release(peer->daemon);
    free(peer);
}

void peer_send(Peer *peer, RecordWriter *writer) {
    if (record_send(writer) >= 0 &&
        count_unsent(peer) <= (peer->caller.is_trusted ? MAX_UNSENT : MAX_UNSENT_TO_GUEST))
        return;
    peer->is_broken = true;
    (void)shutdown(sd_event_source_get_io_fd(peer->socket), SHUT_RDWR);
}

int peer_admit(Peer *peer, size_t weight, sd_bus_error *error) {
    size_t limit = peer->caller.is_trusted ? CONTROL_MAX_PATHS : MAX_GUEST_WEIGHT;

    if (peer->total_weight + weight <= limit)
        return 0;
    return sd_bus_error_setf(error, CONTROL_ERROR_BUSY, "busy: one client may ask for %zu files at a time",
                             limit);
}

void pending_call_begin(PendingCall *call, Peer *peer, sd_bus_message *message, size_t weight,
                        void (*drop)(PendingCall *)) {
    *call = (PendingCall){peer, sd_bus_message_ref(message), drop, .weight = weight};
    peer->total_weight += weight;
    LIST_INSERT_HEAD(&peer->calls, call, link);
}

void pending_call_end(PendingCall *call) {
    call->peer->total_weight -= call->weight;
    LIST_REMOVE(call, link);
    sd_bus_message_unref(call->message);
}
