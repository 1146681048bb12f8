#pragma once

#include "optimizer/odex/odex.h"
#include "optimizer/profile.h"

/* Opens an ODEX and checks all that needs no source: lengths, padding, both checksums and the chunks. */
bool integrity_check(Odex *odex, Bytes bytes, const Profile *profile, Error *error);
