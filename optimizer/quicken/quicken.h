/* Dalvik's rewrites. No instruction changes its length or its registers, and dead code is rewritten too. */
#pragma once

#include "optimizer/link/resolve.h"
#include "optimizer/quicken/inlines.h"
#include "optimizer/quicken/patch.h"

typedef struct Quickener {
    Resolver *resolver;
    const Inlines *inlines;
    bool multiprocessor;
    Buffer patches;
    uint8_t *patch_at_once; /* the DEX, if each method is to see the changes made before it */
} Quickener;

/* Adds the patches for all methods of a linked class, which need not have been verified. */
void quicken_class(Quickener *quickener, const Class *class);
