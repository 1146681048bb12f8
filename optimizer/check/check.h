/* The structural check: the faults for which Android refuses a whole DEX, before it loads any class. */
#pragma once

#include "optimizer/dex/dex.h"
#include "optimizer/profile.h"

/* Opens `dex` and checks all of it. `shares_code` tells whether two methods have one code item. */
bool dex_check(Dex *dex, Bytes bytes, const Profile *profile, unsigned n_threads, bool *shares_code,
               Error *error);
