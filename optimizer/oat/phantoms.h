/*
 * ART verifies code that names a class which nothing defines, so long as nothing need be known about that
 * class. A phantom stands in for it: a type of its own, which is a subtype of Object and of nothing else.
 */
#pragma once

#include "optimizer/verify/verifier.h"

/* Gives a phantom to each such name of the input. Call it before any thread uses the linker. */
bool phantoms_add(Linker *linker, Error *error);

static inline bool type_is_phantom(const Linker *linker, TypeRef type) {
    return reg_is_class(type) && type_number(type) >= linker->n_classes;
}

/* Whether the field or method that the instruction names is one of a phantom. */
bool names_phantom_member(Verifier *verifier, const Insn *insn);

/*
 * For an observer, at a call of a phantom's method: checks the arguments by the prototype alone, sets the
 * result, and leaves in `insn` one whose rule does nothing. False sets the failure.
 */
bool apply_phantom_call(Verifier *verifier, Insn *insn);
