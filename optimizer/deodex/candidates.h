/* The ids of a DEX, by the offset or slot that each quickens to. */
#pragma once

#include "optimizer/link/resolve.h"
#include "optimizer/quicken/inlines.h"

typedef struct Candidate {
    const Member *member;
    TypeRef named;
    uint32_t id;
    uint32_t n_uses; /* by declarations and instructions, as restored so far */
    bool is_inlined;
    struct Candidate *next_of_place, *next_of_hash;
} Candidate;

typedef struct CandidateTable {
    Candidate *by_id;
    Candidate **by_place, **by_hash;
    uint32_t mask;
} CandidateTable;

typedef struct Candidates {
    Resolver *resolver;
    CandidateTable fields, methods;
    const Candidate *inlined[MAX_INLINE_METHODS];
} Candidates;

bool candidates_init(Candidates *candidates, Resolver *resolver, const Inlines *inlines, Error *error);

static inline CandidateTable *candidate_table(Candidates *candidates, DexTableKind table) {
    return table == DEX_FIELDS ? &candidates->fields : &candidates->methods;
}

/* What is known of a quickened instruction without any inference. */
typedef struct Quickened {
    const Class *referrer;
    const OpcodeInfo *info;
    uint32_t place, n_words;
} Quickened;

static inline DexTableKind quickened_table(const Quickened *quickened) {
    return quickened->info->index == INDEX_OFFSET ? DEX_FIELDS : DEX_METHODS;
}

/* The ids that name `*type` or a superclass, nearest first. Each call moves `*type` past the one returned. */
Candidate *next_candidate_above(Candidates *candidates, const Quickened *quickened, TypeRef *type);

/* All ids that the instruction could have been made from, whatever its object. Start with NULL. */
Candidate *next_candidate(Candidates *candidates, const Quickened *quickened, Candidate *previous);

/* The likeliest id that gives the same member on an object of this type, or NULL. */
Candidate *best_candidate(Candidates *candidates, const Quickened *quickened, TypeRef type);

/* The opcode of a plain field access, such as OP_IGET, for a field of this descriptor. */
Opcode plain_field_opcode(Rule rule, const char *descriptor);

const OpcodeInfo *plain_instruction(const Dex *dex, const Quickened *quickened, const Candidate *candidate);
