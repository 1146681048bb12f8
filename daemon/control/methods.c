#include "daemon/control/methods.h"

#include <errno.h>

#include "daemon/control/describe.h"
#include "ipc/control.h"

#define BUS_NAME "org.freedesktop.DBus"
#define BUS_OBJECT "/org/freedesktop/DBus"
#define UNIQUE_NAME ":1.1"

static int method_status(sd_bus_message *message, void *context, sd_bus_error *error UNUSED) {
    Peer *peer = context;
    RecordWriter writer = record_reply(message);

    describe_status(&writer, peer->daemon, &peer->caller);
    peer_send(peer, &writer);
    return 1;
}

typedef struct Cancellation {
    const Caller *caller;
    uint64_t id; /* 0 for all */
} Cancellation;

/* Cancelling a job of the package manager's fails an install, so that takes its number. */
static bool is_cancelled(void *context, const Job *job) {
    const Cancellation *cancellation = context;

    return caller_owns(cancellation->caller, job) &&
           (cancellation->id ? job->id == cancellation->id : !job->request.as_archive);
}

static int method_cancel(sd_bus_message *message, void *context, sd_bus_error *error) {
    Peer *peer = context;
    Cancellation cancellation = {.caller = &peer->caller};
    int result = sd_bus_message_read(message, "t", &cancellation.id);

    if (result < 0)
        return result;
    size_t n_jobs = queue_cancel_if(peer->daemon->queue, is_cancelled, &cancellation);
    if (cancellation.id && !n_jobs)
        return sd_bus_error_setf(error, CONTROL_ERROR_NO_SUCH_JOB, "no job %ju%s is waiting or running",
                                 (uintmax_t)cancellation.id, peer->caller.is_trusted ? "" : " of yours");
    bool had_pass =
        !cancellation.id && peer->caller.is_trusted && background_cancel(peer->daemon->background);

    RecordWriter writer = record_reply(message);
    record_begin(&writer, NULL);
    record_number(&writer, "jobs", n_jobs);
    record_bool(&writer, "pass", had_pass);
    record_end(&writer, NULL);
    peer_send(peer, &writer);
    return 1;
}

typedef struct PassCall {
    PendingCall call;
    PassWaiter *waiter;
} PassCall;

static void pass_call_drop(PendingCall *call) {
    PassCall *pass = (PassCall *)call;

    if (pass->waiter)
        background_forget(pass->waiter);
    pending_call_end(call);
    free(pass);
}

static void on_pass_done(void *context, const PassResult *result) {
    PassCall *pass = context;
    RecordWriter writer = record_reply(pass->call.message);

    describe_pass(&writer, result);
    peer_send(pass->call.peer, &writer);
    pass->waiter = NULL;
    pass_call_drop(&pass->call);
}

static int method_background(sd_bus_message *message, void *context, sd_bus_error *error) {
    Peer *peer = context;
    int now;

    if (!peer->caller.is_trusted)
        return sd_bus_error_set(error, SD_BUS_ERROR_ACCESS_DENIED,
                                "permission denied: a pass needs privileges");
    int result = sd_bus_message_read(message, "b", &now);
    if (result >= 0)
        result = peer_admit(peer, 1, error);
    if (result < 0)
        return result;

    AUTO_FREE PassCall *pass = malloc(sizeof *pass);
    if (!pass)
        return -ENOMEM;
    pass->waiter = background_request(peer->daemon->background, now, on_pass_done, pass);
    if (!pass->waiter)
        return -ENOMEM;
    pending_call_begin(&TAKE_PTR(pass)->call, peer, message, 1, pass_call_drop);
    return 1;
}

static int method_subscribe(sd_bus_message *message, void *context, sd_bus_error *error UNUSED) {
    ((Peer *)context)->is_subscribed = true;
    return sd_bus_reply_method_return(message, NULL);
}

static const sd_bus_vtable manager_vtable[] = {
    SD_BUS_VTABLE_START(0),
    SD_BUS_METHOD_WITH_NAMES("Submit", "assb", SD_BUS_PARAM(paths) SD_BUS_PARAM(reason) SD_BUS_PARAM(wait),
                             "aa{sv}", SD_BUS_PARAM(jobs), method_submit, 0),
    SD_BUS_METHOD_WITH_NAMES("Status", "", "", "a{sv}", SD_BUS_PARAM(status), method_status, 0),
    SD_BUS_METHOD_WITH_NAMES("Cancel", "t", SD_BUS_PARAM(id), "a{sv}", SD_BUS_PARAM(cancelled), method_cancel,
                             0),
    SD_BUS_METHOD_WITH_NAMES("Background", "b", SD_BUS_PARAM(now), "a{sv}", SD_BUS_PARAM(pass),
                             method_background, 0),
    SD_BUS_METHOD("Subscribe", "", "", method_subscribe, 0),
    SD_BUS_SIGNAL_WITH_NAMES("JobChanged", "a{sv}", SD_BUS_PARAM(job), 0),
    SD_BUS_VTABLE_END,
};

static int bus_hello(sd_bus_message *message, void *context UNUSED, sd_bus_error *error UNUSED) {
    return sd_bus_reply_method_return(message, "s", UNIQUE_NAME);
}

static int bus_list_names(sd_bus_message *message, void *context UNUSED, sd_bus_error *error UNUSED) {
    return sd_bus_reply_method_return(message, "as", 1, CONTROL_NAME);
}

static int bus_remove_match(sd_bus_message *message, void *context UNUSED, sd_bus_error *error UNUSED) {
    return sd_bus_reply_method_return(message, NULL);
}

/* There is one signal, and client libraries match it again on their side, so any rule subscribes. */
static const sd_bus_vtable bus_vtable[] = {
    SD_BUS_VTABLE_START(0),
    SD_BUS_METHOD("Hello", "", "s", bus_hello, 0),
    SD_BUS_METHOD("ListNames", "", "as", bus_list_names, 0),
    SD_BUS_METHOD("AddMatch", "s", "", method_subscribe, 0),
    SD_BUS_METHOD("RemoveMatch", "s", "", bus_remove_match, 0),
    SD_BUS_VTABLE_END,
};

int methods_attach(Peer *peer) {
    int result =
        sd_bus_add_object_vtable(peer->bus, NULL, CONTROL_OBJECT, CONTROL_INTERFACE, manager_vtable, peer);

    return result < 0 ? result
                      : sd_bus_add_object_vtable(peer->bus, NULL, BUS_OBJECT, BUS_NAME, bus_vtable, peer);
}
