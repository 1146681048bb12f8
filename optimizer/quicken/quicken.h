/* Dalvik's rewrites. No instruction changes its length or its registers, and dead code is rewritten too. */
#pragma once

#include "optimizer/quicken/inlines.h"
#include "optimizer/quicken/patch.h"
#include "optimizer/verify/verifier.h"

typedef struct Quickener {
    Resolver *resolver;
    const Inlines *inlines;
    bool multiprocessor;
    Buffer patches;
    uint8_t *patch_at_once; /* the DEX, if each method is to see the changes made before it */
    const Class *given_up;  /* Android 2.2 leaves the rest of a class after a call that does not resolve */
} Quickener;

/* Adds the patches for all methods of a linked class, which need not have been verified. */
void quicken_class(Quickener *quickener, const Class *class);

/* The same for one method, from the steps that the verifier has just decoded. For a MethodListener. */
void quicken_verified_method(void *quickener, const Verifier *verifier);
