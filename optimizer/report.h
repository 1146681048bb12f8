/* What the optimizer found out about an input. All text is raw MUTF-8: escape it before showing it. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

typedef enum FindingKind {
    FINDING_REJECTED,       /* breaks a rule: the VM will throw VerifyError, or another LinkageError */
    FINDING_DEFERRED,       /* names what is missing or inaccessible: the VM verifies it again at first use */
    FINDING_UNLINKED,       /* lacks a usable supertype in this file and the boot classpath */
    FINDING_BOOT_DUPLICATE, /* a boot class of the same name wins */
    N_FINDING_KINDS,
} FindingKind;

/* A class that is left unverified. There is one finding for each. */
typedef struct Finding {
    FindingKind kind;
    const char *descriptor;
    const char *method;      /* "describe:()V", or NULL if the fault is not in a method */
    const char *instruction; /* a mnemonic, or NULL if the fault is not at an instruction */
    uint32_t address;        /* of that instruction */
    const char *reason;      /* the rule, in words */
} Finding;

typedef struct ClassCost {
    const char *descriptor;
    uint32_t linear_alloc;
} ClassCost;

enum { N_COSTLIEST = 10 };

typedef struct Report {
    uint32_t n_classes, n_verified, n_quickened;
    uint32_t n_of_kind[N_FINDING_KINDS];
    bool already_quickened; /* the input holds instructions that only an optimizer writes */

    Finding *findings; /* in the order of the classes */
    size_t n_findings;

    /* LinearAlloc in bytes: what is certainly needed, and a figure that is not too low. 0 if nothing was
     * loaded. */
    uint64_t linear_alloc_least, linear_alloc_estimate;
    ClassCost costliest[N_COSTLIEST]; /* dearest first */
    size_t n_costliest;

    Arena arena;
} Report;

void report_free(Report *report);
