/* Checks every cache entry and sibling ODEX of a root, and changes nothing. */
#pragma once

#include <stdatomic.h>

#include "cache/boot.h"
#include "cache/verdict.h"

typedef enum AuditDepth {
    AUDIT_NAMES, /* of cache entries alone; reads no file */
    AUDIT_QUICK,
    AUDIT_DEEP,
} AuditDepth;

typedef struct AuditRequest {
    AuditDepth depth;
    unsigned n_threads;
    const atomic_bool *stop; /* if not NULL: once it is set, the files that are left count as healthy */
} AuditRequest;

/* Starts zeroed, and is to be freed after failure too. */
typedef struct Audit {
    Verdict *verdicts; /* healthy ones too, sorted by path */
    size_t n_verdicts;
    Boot boot;
    Listing listing;
} Audit;

bool audit_run(Audit *audit, const System *system, const AuditRequest *request, Error *error);
void audit_free(Audit *audit);

/* NULL if the audit did not meet that file. */
Verdict *audit_find(const Audit *audit, const char *path);

/* Whether the whole boot classpath is known, so that files can be judged against it, and rebuilt. */
static inline bool audit_knows_boot(const Audit *audit) {
    return audit->boot.n_elements > 0 && audit->boot.n_open == audit->boot.n_elements;
}
