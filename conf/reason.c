#include "conf/reason.h"

#include <strings.h>

static const char *const reason_names[N_REASONS] = {"boot", "install", "manual", "background"};
static const char *const filter_names[N_FILTERS] = {"verify-none", "interpret-only"};

/* `count` if the name is not there. */
static unsigned position_of(const char *name, const char *const *names, unsigned count) {
    unsigned position = 0;

    while (position < count && strcasecmp(name, names[position]) != 0)
        position++;
    return position;
}

const char *reason_name(Reason reason) {
    return reason_names[reason];
}

bool reason_from_name(const char *name, Reason *reason) {
    *reason = position_of(name, reason_names, N_REASONS);
    return *reason < N_REASONS;
}

const char *filter_name(CompilerFilter filter) {
    return filter_names[filter];
}

bool filter_from_name(const char *name, CompilerFilter *filter) {
    *filter = position_of(name, filter_names, N_FILTERS);
    return *filter < N_FILTERS;
}
