/* What the optimizer found in one file, for people and as JSON. */
#pragma once

#include "cache/result.h"
#include "cli/json.h"

enum { SUMMARY_SIZE = 256, FINDING_PLACE_SIZE = 2200 };

/* "6 classes: 4 verified, 1 rejected, 1 deferred". Returns `out`. */
const char *findings_summary(const Report *report, char out[SUMMARY_SIZE]);

/* "rejected", "deferred", "unlinked" or "duplicate". */
const char *finding_kind_name(FindingKind kind);

/* What the VM will do with such a class. */
const char *finding_consequence(FindingKind kind);

/* "Lp/A;.f:()V at 0x0002 (return-object)". Raw text. Returns `out`. */
const char *finding_place(const Finding *finding, char out[FINDING_PLACE_SIZE]);

typedef enum Fit { FIT_WELL, FIT_NEAR, FIT_EXCEEDED } Fit;

Fit linear_alloc_fit(const Report *report, uint32_t limit);
const char *fit_name(Fit fit);

/* Calls `warn` for each thing that concerns the file as a whole. */
void findings_warnings(const Converted *converted, const Profile *profile,
                       void (*warn)(void *context, const char *message), void *context);

/* The counts, "findings", "linear_alloc" and "warnings". */
void findings_add_json(Json *object, const Converted *converted, const Profile *profile);
void findings_add_counts(Json *object, const Report *report);

/* A run of releases with one LinearAlloc limit. Start zeroed. */
typedef struct LimitGroup {
    char releases[32]; /* "4.1 to 4.4" */
    uint32_t limit;
    size_t next;
} LimitGroup;

bool limit_group_next(LimitGroup *group);
