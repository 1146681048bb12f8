/* The class lookup table (CLKP), through which both the VM and our linker find a class in a DEX. */
#pragma once

#include "base/buffer.h"
#include "optimizer/dex/dex.h"
#include "optimizer/target.h"

bool lookup_build(const Dex *dex, Arch arch, Buffer *table, Error *error);
bool lookup_is_well_formed(Bytes table);

/* The hash depends on whether the target's `char` is signed. The two differ only outside ASCII. */
typedef struct LookupKey {
    const char *descriptor;
    uint32_t unsigned_hash, signed_hash;
} LookupKey;

LookupKey lookup_key(const char *descriptor);

/* The index of the class definition, or DEX_NO_INDEX. `table` is well-formed, and made for any target. */
uint32_t lookup_find(Bytes table, const Dex *dex, const LookupKey *key);
