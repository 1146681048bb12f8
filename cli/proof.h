/* Tests a recognised profile: builds one ODEX of the root again, in memory, and compares. */
#pragma once

#include <limits.h>

#include "conf/system.h"

typedef enum ProofResult { PROOF_IMPOSSIBLE, PROOF_IDENTICAL, PROOF_DIFFERENT } ProofResult;

typedef struct Proof {
    ProofResult result;
    char odex[PATH_MAX]; /* the file that was compared */
    bool was_deodexed;   /* for lack of its source */
    Flags flags;         /* that it was built with */
    Error why;           /* its message says why there is no proof, or where the files differ */
} Proof;

/* Fails only for trouble outside the root's files. */
bool prove_profile(Proof *proof, const System *system, unsigned n_threads, Error *error);
