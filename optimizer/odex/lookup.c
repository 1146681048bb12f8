#include "optimizer/odex/lookup.h"

#include "optimizer/bounds.h"

enum { TABLE_HEADER_SIZE = 8, SLOT_SIZE = 12, SLOT_DESCRIPTOR_AT = 4, SLOT_CLASS_AT = 8 };

static uint32_t sign_extended(uint32_t byte) {
    return (byte ^ 0x80) - 0x80;
}

LookupKey lookup_key(const char *descriptor) {
    const uint8_t *at = (const uint8_t *)descriptor, *end = at + strlen(descriptor);
    uint32_t hash = 1, all_bits = 0;

    /* Four bytes a step shortens the chain of multiplications. */
    for (; end - at >= 4; at += 4) {
        hash = hash * (31 * 31 * 31 * 31) + at[0] * 29791u + at[1] * 961u + at[2] * 31u + at[3];
        all_bits |= load_u32(at);
    }
    for (; at < end; at++) {
        hash = hash * 31 + *at;
        all_bits |= *at;
    }
    LookupKey key = {descriptor, hash, hash};
    if (unlikely(all_bits & 0x80808080))
        for (key.signed_hash = 1; *descriptor; descriptor++)
            key.signed_hash = key.signed_hash * 31 + sign_extended((uint8_t)*descriptor);
    return key;
}

static size_t slot_offset(uint32_t position, uint32_t n_slots) {
    return TABLE_HEADER_SIZE + (size_t)SLOT_SIZE * (position & (n_slots - 1));
}

bool lookup_build(const Dex *dex, Arch arch, Buffer *table, Error *error) {
    uint32_t n_classes = dex->counts[DEX_CLASSES], n_slots = 1, n_probes = 0;

    if (n_classes >= MAX_CLASSES)
        return error_refuse(error, "the DEX has %u classes; the limit is %u", n_classes, MAX_CLASSES);
    while (n_slots < 2 * n_classes)
        n_slots *= 2;
    buffer_u32(table, TABLE_HEADER_SIZE + SLOT_SIZE * n_slots);
    buffer_u32(table, n_slots);
    buffer_zeros(table, (size_t)SLOT_SIZE * n_slots);
    if (table->failed)
        return error_no_memory(error);

    for (uint32_t i = 0; i < n_classes; i++) {
        LookupKey key = lookup_key(dex_descriptor(dex, dex_class_def(dex, i).type));
        uint32_t hash = arch == ARCH_ARM ? key.unsigned_hash : key.signed_hash, position = hash;

        while (load_u32(table->data + slot_offset(position, n_slots) + SLOT_DESCRIPTOR_AT))
            position++;
        if ((n_probes += position - hash) > MAX_LOOKUP_PROBES)
            return error_refuse(error,
                                "the hashes of the class names collide more than the limit of %u times",
                                MAX_LOOKUP_PROBES);
        uint8_t *slot = table->data + slot_offset(position, n_slots);
        store_u32(slot, hash);
        store_u32(slot + SLOT_DESCRIPTOR_AT, *key.descriptor ? dex_offset_of(dex, key.descriptor) : 0);
        store_u32(slot + SLOT_CLASS_AT, dex_offset_of(dex, dex_item(dex, DEX_CLASSES, i)));
    }
    return true;
}

bool lookup_is_well_formed(Bytes table) {
    uint32_t n_slots = table.size >= TABLE_HEADER_SIZE ? load_u32(table.data + 4) : 0;

    return n_slots && !(n_slots & (n_slots - 1)) && n_slots <= (table.size - TABLE_HEADER_SIZE) / SLOT_SIZE;
}

static uint32_t probe(Bytes table, const Dex *dex, const char *descriptor, uint32_t hash) {
    uint32_t n_slots = load_u32(table.data + 4);

    for (uint32_t step = 0; step < n_slots; step++) {
        const uint8_t *slot = table.data + slot_offset(hash + step, n_slots);
        uint32_t name = load_u32(slot + SLOT_DESCRIPTOR_AT);

        if (name == 0)
            break;
        if (load_u32(slot) != hash || name >= dex->last_zero ||
            strcmp((const char *)dex->bytes.data + name, descriptor) != 0)
            continue;
        uint32_t first = dex_offset_of(dex, dex->tables[DEX_CLASSES]);
        uint32_t index = (load_u32(slot + SLOT_CLASS_AT) - first) / DEX_CLASS_DEF_SIZE;
        return index < dex->counts[DEX_CLASSES] ? index : DEX_NO_INDEX;
    }
    return DEX_NO_INDEX;
}

uint32_t lookup_find(Bytes table, const Dex *dex, const LookupKey *key) {
    uint32_t index = probe(table, dex, key->descriptor, key->unsigned_hash);

    if (unlikely(key->signed_hash != key->unsigned_hash) && index == DEX_NO_INDEX)
        return probe(table, dex, key->descriptor, key->signed_hash);
    return index;
}
