/* Auditing and repairing a sibling whose source is stripped, so that it holds the only copy of the code. */
#pragma once

#include "cache/deodex/shelf.h"
#include "cache/verdict.h"

/* Deodexes `stored`, quickens that again and compares. Leaves the verdict alone if the code is the original.
 */
void stripped_examine(Verdict *verdict, const Odex *stored, OptimizeRequest request);

/*
 * Deodexes the sibling against the boot files on `old_boot`, and replaces it by one made for `request`.
 * Unless the new file deodexes to the exact original, the old one is kept beside it with ".orig" added to its
 * name.
 */
bool stripped_rebuild(const char *path, Shelf *old_boot, OptimizeRequest request, Error *error);
