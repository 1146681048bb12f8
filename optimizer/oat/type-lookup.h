/* The table from descriptor to class index that OAT files have from version 079. */
#pragma once

#include "optimizer/oat/oat.h"

enum { TYPE_LOOKUP_SLOT_SIZE = 8, TYPE_LOOKUP_MAX_CLASSES = 65535 };

typedef struct TypeLookupSlot {
    uint32_t string_offset; /* of the descriptor's string data in the DEX; 0 in an empty slot */
    uint32_t class_index;
    uint32_t next; /* the distance to the next slot of the chain, or 0 */
} TypeLookupSlot;

/* The number of slots: a power of two, or 0 without a table. */
uint32_t type_lookup_count(const OatDex *record);
TypeLookupSlot type_lookup_slot(const Oat *oat, const OatDex *record, uint32_t position);
