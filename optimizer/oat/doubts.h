/*
 * A verified status switches off ART's verifier. So a class gets it only if it passes Dalvik's rules and
 * leans on none of their quirks, keeps its locks in order, and needs to know nothing of a missing class.
 */
#pragma once

#include "optimizer/verify/verifier.h"

/* False sets `verifier->failure`, whose verdict for a mere doubt is VERDICT_DEFERRED. */
bool verify_beyond_doubt(Verifier *verifier, const Class *class);

/* The parts of it. Each is for the verifier's method, once that has passed the static checks. */
bool has_plain_shape(Verifier *verifier, bool *takes_locks);
bool has_orderly_locks(Verifier *verifier);

/* The type that an index names. TYPE_NONE, with the failure set, if it is missing and has no phantom, or is
 * void. */
TypeRef need_known_type(Verifier *verifier, uint32_t type_index);
bool need_known_proto(Verifier *verifier, uint32_t proto_index);

/* A cast counts, since it gives the register a new type. */
static inline bool insn_overwrites(const Insn *insn, uint32_t reg) {
    switch (insn->info->rule) {
    case RULE_RETURN ... RULE_MONITOR:
    case RULE_FILL_ARRAY:
    case RULE_APUT:
    case RULE_IPUT:
    case RULE_SPUT:
        return false;
    default:
        return reg - insn->a < insn->info->spans[0];
    }
}
