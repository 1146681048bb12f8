/* What else the original may have had, where the likeliest instructions do not give its checksum. */
#pragma once

#include "optimizer/deodex/restorer.h"

/* The most suspect first. */
typedef enum Suspicion {
    SUSPECT_UNUSED_ID, /* a compiler leaves no id without a use */
    SUSPECT_WIDENED,   /* the compiler is known to have seen the object as a wider type */
    SUSPECT_RIVAL,     /* another variable of the method has that type */
    SUSPECT_SUPER,     /* `super.field`, which leaves no trace */
    SUSPECT_ANY,
    SUSPECT_SPELLING,
} Suspicion;

/* Other first two units for the instruction at `offset`. */
typedef struct Alternative {
    uint64_t group; /* those of one group may have one cause, and so be right together */
    uint32_t offset, from, to;
    Suspicion suspicion;
} Alternative;

/* Appends them, sorted by group. Returns how many pairs there are of a site and another id for it. */
size_t list_alternatives(Restorer *restorer, Buffer *alternatives);
