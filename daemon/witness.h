/* Remembers which files some paths led to, so that a decision based on them can be known to still hold. */
#pragma once

#include "cache/boot.h"

/* Starts zeroed. */
typedef struct Witness {
    Buffer records; /* a FileIdentity and a path with its NUL, again and again */
} Witness;

/* Call it before the file is read. An absent file is remembered as that. */
void witness_note(Witness *witness, const Root *root, const char *path);

/* False if a file was made, changed, replaced or removed since, or if memory ran out. */
bool witness_holds(const Witness *witness, const Root *root);

void witness_free(Witness *witness);
