/* A one-shot timer on the monotonic clock. Only its making can fail. */
#pragma once

#include <systemd/sd-event.h>

#include "base/error.h"

typedef struct Timer {
    sd_event_source *source;
    void (*fire)(void *context);
    void *context;
} Timer;

/* Starts unset. The timer must stay in place. */
bool timer_init(Timer *timer, sd_event *event, void (*fire)(void *context), void *context, Error *error);

/* Replaces any earlier time. With 0, it fires on the loop's next turn. */
void timer_set(Timer *timer, uint64_t microseconds);
void timer_unset(Timer *timer);

/* Also takes a zeroed Timer. */
void timer_free(Timer *timer);

/* Microseconds on the timers' clock, for any thread. */
uint64_t timer_now(void);
