/* Joins two zip archives without moving an entry of the first. libzip would drop zipalign's padding. */
#pragma once

#include "base/buffer.h"
#include "cache/archive.h"

/* Fills `out` with the entries of `first`, less those whose names `second` has too, and then those of
 * `second`. */
bool archive_splice(const Archive *first, const Archive *second, Buffer *out, Error *error);
