#include "optimizer/oat/type-lookup.h"

uint32_t type_lookup_count(const OatDex *record) {
    uint32_t n_classes = record->dex.counts[DEX_CLASSES], count = 1;

    if (record->lookup_offset == 0 || n_classes == 0 || n_classes > TYPE_LOOKUP_MAX_CLASSES)
        return 0;
    while (count < n_classes)
        count *= 2;
    return count;
}

TypeLookupSlot type_lookup_slot(const Oat *oat, const OatDex *record, uint32_t position) {
    const uint8_t *slot = oat->bytes.data + record->lookup_offset + TYPE_LOOKUP_SLOT_SIZE * position;

    /* The bits above the class index repeat those of the hash. */
    return (TypeLookupSlot){load_u32(slot), load_u16(slot + 4) & (type_lookup_count(record) - 1),
                            load_u16(slot + 6)};
}
