#include "daemon/background/pressure.h"

#include "base/text.h"
#include "daemon/background/sysfs.h"
#include "daemon/timer.h"

static const char *const resources[N_RESOURCES] = {"cpu", "io", "memory"};

/* The first line reads "some avg10=0.00 avg60=0.00 avg300=0.00 total=0". */
static struct Stall read_stall(const char *folder, const char *resource) {
    char text[ATTRIBUTE_SIZE];

    if (!attribute_read(folder, resource, text) || !text_starts_with(text, "some "))
        return (struct Stall){0};
    const char *recent = strstr(text, "avg10="), *total = strstr(text, "total=");
    if (!recent || !total)
        return (struct Stall){0};
    return (struct Stall){true, strtod(recent + strlen("avg10="), NULL),
                          strtoull(total + strlen("total="), NULL, 10)};
}

bool pressure_read(Pressure *pressure, const char *folder) {
    bool known = false;

    pressure->taken_at = timer_now();
    for (size_t i = 0; i < N_RESOURCES; i++) {
        pressure->stalls[i] = read_stall(folder, resources[i]);
        known |= pressure->stalls[i].known;
    }
    return known;
}

static bool is_low(size_t resource, double percent, uint32_t max_percent, Error *why) {
    return percent <= max_percent ||
           error_system(why, "not idle: under load, with %s pressure at %.0f%% and a limit of %u%%",
                        resources[resource], MIN(percent, 100), max_percent);
}

bool pressure_was_low(const Pressure *now, uint32_t max_percent, Error *why) {
    for (size_t i = 0; i < N_RESOURCES; i++)
        if (!is_low(i, now->stalls[i].recent_percent, max_percent, why))
            return false;
    return true;
}

bool pressure_low_since(const Pressure *before, const Pressure *now, uint32_t max_percent, Error *why) {
    double elapsed = (double)MAX(now->taken_at - before->taken_at, 1);

    for (size_t i = 0; i < N_RESOURCES; i++) {
        const struct Stall *first = &before->stalls[i], *last = &now->stalls[i];
        if (first->known && last->total > first->total &&
            !is_low(i, MIN(100 * (double)(last->total - first->total) / elapsed, 100), max_percent, why))
            return false;
    }
    return true;
}
