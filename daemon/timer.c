#include "daemon/timer.h"

#include <time.h>

/* sd-event's default would let a timer be 250 ms late. */
enum { ACCURACY_USEC = 1000 };

static int on_time(sd_event_source *source UNUSED, uint64_t now UNUSED, void *context) {
    Timer *timer = context;

    timer->fire(timer->context);
    return 0;
}

bool timer_init(Timer *timer, sd_event *event, void (*fire)(void *context), void *context, Error *error) {
    *timer = (Timer){.fire = fire, .context = context};
    int result =
        sd_event_add_time(event, &timer->source, CLOCK_MONOTONIC, UINT64_MAX, ACCURACY_USEC, on_time, timer);
    return result >= 0 || error_from_errno(error, -result, "create a timer");
}

void timer_set(Timer *timer, uint64_t microseconds) {
    uint64_t now = timer_now();

    sd_event_source_set_time(timer->source, now + MIN(microseconds, UINT64_MAX - now));
    sd_event_source_set_enabled(timer->source, SD_EVENT_ONESHOT);
}

void timer_unset(Timer *timer) {
    sd_event_source_set_enabled(timer->source, SD_EVENT_OFF);
}

void timer_free(Timer *timer) {
    timer->source = sd_event_source_disable_unref(timer->source);
}

uint64_t timer_now(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}
