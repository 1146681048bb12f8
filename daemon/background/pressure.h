/* Load, as the kernel's pressure stall information gives it. */
#pragma once

#include "base/error.h"

enum { N_RESOURCES = 3 };

typedef struct Pressure {
    uint64_t taken_at;
    struct Stall {
        bool known;
        double recent_percent; /* avg10 */
        uint64_t total;        /* microseconds */
    } stalls[N_RESOURCES];
} Pressure;

/* False if the folder tells nothing, as on a kernel before 4.20. */
bool pressure_read(Pressure *pressure, const char *folder);

/* Over the last ten seconds or so. Both return false with the reason in `why`. */
bool pressure_was_low(const Pressure *now, uint32_t max_percent, Error *why);
bool pressure_low_since(const Pressure *before, const Pressure *now, uint32_t max_percent, Error *why);
