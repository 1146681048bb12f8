/* The rewrites of Android 5.1. Each function adds to `patches`, and none changes a length or a register. */
#pragma once

#include "optimizer/quicken/patch.h"
#include "optimizer/verify/verifier.h"

/* Marks the returns of the constructors that need a barrier. The class need not have been verified. */
void rewrite_barriers(const Class *class, Buffer *patches);

/* Quickens fields and calls, and erases the casts that cannot fail. The class is verified. */
void rewrite_verified_class(Verifier *verifier, const Class *class, Buffer *patches);
