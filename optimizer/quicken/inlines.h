/* The profile's inline table, as linked methods. */
#pragma once

#include "optimizer/link/linker.h"

enum { NOT_INLINE = -1, INLINE_FILTER_BITS = 2048 };

typedef struct Inlines {
    const Member *methods[MAX_INLINE_METHODS]; /* NULL where an optional one is lacking */
    uint32_t count;
    const Member *object_init;
    uint64_t filter[INLINE_FILTER_BITS / 64]; /* by key, so that few calls need the search */
} Inlines;

bool inlines_link(Inlines *inlines, Linker *linker, Error *error);

/* The position in the table, or NOT_INLINE. */
int inlines_find(const Inlines *inlines, const Member *method);
