/*
 * Hashes of names and prototypes, equal for equal text in any DEX. Each is computed once for a source, so
 * that linking and resolving read small tables of integers and not strings all over the file.
 */
#pragma once

#include "optimizer/link/class.h"

/* The low bits of a string's key tell the names that have a meaning of their own. No key is 0. */
typedef enum NameKind { NAME_ORDINARY, NAME_SPECIAL, NAME_INIT, NAME_FINALIZE } NameKind;
enum { KEY_NAME_KIND = 3, KEY_IS_KNOWN = 4 };

uint32_t compute_string_key(const ClassSource *source, uint32_t index);
uint32_t compute_proto_key(const ClassSource *source, uint32_t index);

/* For a source whose names will all be needed: one pass in file order is much faster than a miss for each. */
void keys_compute_all(const ClassSource *source);

/* The same until `stop` is set, from the end of the sorted strings, where the names of members are. */
void keys_compute_ahead(const ClassSource *source, const atomic_bool *stop);

static inline uint32_t string_key(const ClassSource *source, uint32_t index) {
    if (unlikely(index >= source->dex.counts[DEX_STRINGS]))
        return KEY_IS_KNOWN;
    uint32_t key = atomic_load_explicit(&source->string_keys[index], memory_order_relaxed);
    return key ? key : compute_string_key(source, index);
}

static inline uint32_t type_key(const ClassSource *source, uint32_t index) {
    return string_key(source, load_u32(dex_item(&source->dex, DEX_TYPES, index)));
}

static inline uint32_t proto_key(const ClassSource *source, uint32_t index) {
    if (unlikely(index >= source->dex.counts[DEX_PROTOS]))
        return KEY_IS_KNOWN;
    uint32_t key = atomic_load_explicit(&source->proto_keys[index], memory_order_relaxed);
    return key ? key : compute_proto_key(source, index);
}

static inline uint64_t key_mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
    return hash ^ hash >> 32;
}

static inline uint32_t member_key(const ClassSource *source, DexTableKind table, MemberId id) {
    uint64_t type = table == DEX_METHODS ? proto_key(source, id.type) : type_key(source, id.type);

    return (uint32_t)key_mix(type << 32, string_key(source, id.name));
}
