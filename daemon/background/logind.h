/* Whether people are using the machine, as logind sees it. */
#pragma once

#include <systemd/sd-bus.h>

#include "base/macros.h"

/* Starts zeroed, and connects when first asked. */
typedef struct Logind {
    sd_bus *bus;
    bool in_use; /* the last answer */
} Logind;

/* Blocks for half a second at most; the last answer then stands. False where there is no logind. */
bool logind_in_use(Logind *logind);
void logind_disconnect(Logind *logind);
