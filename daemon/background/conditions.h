/* Whether the machine can spare a pass. A check may block, so it belongs on a thread. */
#pragma once

#include "base/root.h"
#include "conf/settings.h"
#include "daemon/background/logind.h"
#include "daemon/background/pressure.h"

typedef enum Condition {
    CONDITION_NONE,
    CONDITION_POWER,
    CONDITION_BATTERY,
    CONDITION_THERMAL,
    CONDITION_STORAGE,
    CONDITION_IDLE,
    CONDITION_LOAD,
} Condition;

/* The kernel counts the pass's own stalls as pressure, so the test depends on what the pass is doing. */
typedef enum LoadTest {
    LOAD_AT_REST,    /* nothing for a good while: the average counts, and then as LOAD_IN_PAUSE */
    LOAD_IN_PAUSE,   /* nothing: the check takes a moment to measure the load of others */
    LOAD_SINCE_LAST, /* work: everybody's load since the last check */
} LoadTest;

/* Starts zeroed. Set the first three fields before each check. */
typedef struct Sensors {
    BackgroundSettings settings;
    Root root; /* borrowed */
    LoadTest load_test;

    Condition unmet; /* the first, of the last check */
    Error why;

    Logind logind;
    Pressure pressure;
} Sensors;

/* How long a pause is measured, and how often a running pass is checked. */
enum { CHECK_INTERVAL_USEC = 250000 };

void conditions_check(Sensors *sensors);

/* "" for CONDITION_NONE. */
const char *condition_name(Condition condition);
