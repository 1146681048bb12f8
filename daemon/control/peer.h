/* One connection to the control socket, and the calls of its that wait for an answer. */
#pragma once

#include <sys/socket.h>

#include "daemon/control/policy.h"
#include "daemon/daemon.h"
#include "ipc/record.h"

/* The start of a larger structure, which `drop` frees if the peer leaves first. */
typedef struct PendingCall PendingCall;
struct PendingCall {
    struct Peer *peer;
    sd_bus_message *message;
    void (*drop)(PendingCall *call);
    size_t weight;
    LIST_ENTRY(PendingCall) link;
};

typedef struct Peer {
    Daemon *daemon;
    RateLimiter *rates;
    Caller caller;
    bool is_surplus; /* past the limit on clients: it is only told so */
    bool is_subscribed;

    sd_bus *bus;
    sd_event_source *socket, *expiry;
    bool has_more, is_broken;

    LIST_HEAD(, PendingCall) calls;
    size_t total_weight;
    LIST_ENTRY(Peer) link;
} Peer;

/* `peer` is from malloc, in its server's list, and has its first fields set. Owns `fd`. Negative on failure.
 */
int peer_start(Peer *peer, int fd);
void peer_free(Peer *peer);

/* Sends a message. A peer that cannot be sent to is closed from the event loop. */
void peer_send(Peer *peer, RecordWriter *writer);

/* Fails with Busy if the peer already waits for too much. `weight` counts files or passes. */
int peer_admit(Peer *peer, size_t weight, sd_bus_error *error);
void pending_call_begin(PendingCall *call, Peer *peer, sd_bus_message *message, size_t weight,
                        void (*drop)(PendingCall *));
void pending_call_end(PendingCall *call);
