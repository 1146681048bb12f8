#include "daemon/background/logind.h"

#include <errno.h>

#include "daemon/timer.h"

#define LOGIND "org.freedesktop.login1"

enum { PATIENCE_USEC = 500000 };

void logind_disconnect(Logind *logind) {
    logind->bus = sd_bus_close_unref(logind->bus);
}

static int on_answer(sd_bus_message *answer, void *context, sd_bus_error *error UNUSED) {
    int *idle = context;

    if (sd_bus_message_is_method_error(answer, NULL) || sd_bus_message_read(answer, "v", "b", idle) <= 0)
        *idle = true;
    return 0;
}

/* Not sd_bus_call, whose timeout does not cover a bus that hangs before its greeting. Returns -errno. */
static int ask_idle_hint(sd_bus *bus) {
    CLEANUP(sd_bus_message_unrefp) sd_bus_message *question = NULL;
    CLEANUP(sd_bus_slot_unrefp) sd_bus_slot *slot = NULL;
    uint64_t deadline = timer_now() + PATIENCE_USEC;
    int idle = -ETIMEDOUT;
    int result = sd_bus_message_new_method_call(bus, &question, LOGIND, "/org/freedesktop/login1",
                                                "org.freedesktop.DBus.Properties", "Get");

    if (result >= 0)
        result = sd_bus_message_append(question, "ss", LOGIND ".Manager", "IdleHint");
    if (result >= 0)
        result = sd_bus_message_set_auto_start(question, false);
    if (result >= 0)
        result = sd_bus_call_async(bus, &slot, question, on_answer, &idle, 0);
    for (uint64_t now; result >= 0 && idle < 0 && (now = timer_now()) < deadline;)
        if ((result = sd_bus_process(bus, NULL)) == 0)
            result = sd_bus_wait(bus, deadline - now);
    return result < 0 ? result : idle;
}

bool logind_in_use(Logind *logind) {
    int idle = logind->bus ? 0 : sd_bus_open_system(&logind->bus);

    if (idle >= 0)
        idle = ask_idle_hint(logind->bus);
    if (idle != -ETIMEDOUT)
        logind->in_use = idle == 0;
    if (idle < 0)
        logind_disconnect(logind);
    return logind->in_use;
}
