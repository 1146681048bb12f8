/* Undoing ART's quickening with what the OAT file itself holds, and no boot classes. */
#pragma once

#include "optimizer/deodex/deodex.h"
#include "optimizer/oat/oat.h"

/*
 * `copy` holds the bytes of the record's DEX, and gets valid checksums. Before Android 7 there are no tables,
 * so each offset and slot is listed as unrestored: deodex() infers those. `restoration` starts zeroed.
 */
bool oat_unquicken(MutableBytes copy, const Oat *oat, const OatDex *record, Restoration *restoration,
                   Error *error);
