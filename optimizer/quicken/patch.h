/* Changes to instructions, held back so that the code stays the same while threads read it. */
#pragma once

#include "base/buffer.h"

typedef struct Patch {
    uint32_t offset; /* of the instruction in the DEX, plus PATCH_KEEPS_INDEX */
    uint16_t first_unit, index;
} Patch;

enum { PATCH_KEEPS_INDEX = 1 };

/* Applies the patches in `patches`, and empties it. */
static inline void patches_apply(Buffer *patches, uint8_t *dex) {
    for (size_t i = 0; i < BUFFER_COUNT(patches, Patch); i++) {
        Patch patch = BUFFER_ITEMS(patches, Patch)[i];
        store_u16(dex + (patch.offset & ~(uint32_t)PATCH_KEEPS_INDEX), patch.first_unit);
        if (!(patch.offset & PATCH_KEEPS_INDEX))
            store_u16(dex + patch.offset + 2, patch.index);
    }
    patches->size = 0;
}
