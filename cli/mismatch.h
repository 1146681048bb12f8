/* Where a root's ODEX parts from the one that its profile gives, in words that point at the wrong setting. */
#pragma once

#include "optimizer/optimize.h"

/* True if the two are the same bytes. `built` was made from the same DEX, for `profile`. */
bool mismatch_check(const Odex *stored, const Output *built, const Profile *profile, Error *why);
