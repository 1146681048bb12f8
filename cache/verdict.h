/* What an audit says of one file. docs/cache.md explains each kind. */
#pragma once

#include "cache/listing.h"

typedef enum VerdictKind {
    VERDICT_HEALTHY,

    VERDICT_PENDING,
    VERDICT_NEEDS_RELOCATION,
    VERDICT_OTHER_FLAGS,
    VERDICT_UNCHECKED,
    VERDICT_UNMOUNTED,
    VERDICT_BUSY,
    VERDICT_LITTER,
    VERDICT_FOREIGN,

    VERDICT_STALE, /* the faults start here */
    VERDICT_STALE_NO_SOURCE,
    VERDICT_CORRUPT,
    VERDICT_TAMPERED,
    VERDICT_ORPHANED,
    VERDICT_PERMISSIONS,
    VERDICT_IRREGULAR,
    VERDICT_UNREADABLE,
    VERDICT_BOOT,
    N_VERDICT_KINDS,
} VerdictKind;

typedef enum FileRole { ROLE_ENTRY, ROLE_SIBLING, ROLE_SOURCE } FileRole;

enum { VERDICT_NAME_SIZE = 256 };

typedef struct Verdict {
    ListedFile file;
    FileRole role;
    VerdictKind kind;
    const char *source;  /* NULL if there is none to name */
    size_t position;     /* of the source, as boot_position gives it */
    bool has_code;       /* the source holds a DEX to rebuild from */
    bool is_unprocessed; /* of other flags: no class is verified or quickened, as if none had linked */
    bool is_repaired;
    char cause[768];
    char class_name[VERDICT_NAME_SIZE], method[VERDICT_NAME_SIZE]; /* where tampered code is, or "" */
} Verdict;

const char *verdict_name(VerdictKind kind);

static inline bool verdict_is_fault(const Verdict *verdict) {
    return verdict->kind >= VERDICT_STALE;
}

/* Returns false, so that `return verdict_set(…)` ends a chain of checks. */
bool verdict_set(Verdict *verdict, VerdictKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
