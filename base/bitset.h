/* Sets of small numbers, as arrays of 64-bit words. */
#pragma once

#include "base/macros.h"

static inline size_t bitset_words(size_t n_bits) {
    return n_bits / 64 + 1;
}

/* Empty, and to be freed. NULL if out of memory. */
static inline uint64_t *bitset_new(size_t n_bits) {
    return calloc(bitset_words(n_bits), sizeof(uint64_t));
}

static inline bool bitset_has(const uint64_t *set, size_t bit) {
    return set[bit / 64] >> (bit % 64) & 1;
}

/* False if it was there already. */
static inline bool bitset_add(uint64_t *set, size_t bit) {
    bool is_new = !bitset_has(set, bit);
    set[bit / 64] |= (uint64_t)1 << (bit % 64);
    return is_new;
}

static inline void bitset_remove(uint64_t *set, size_t bit) {
    set[bit / 64] &= ~((uint64_t)1 << (bit % 64));
}

/* The lowest member at or above `from`, or `n_bits` if there is none. `from` is at most `n_bits`. */
static inline size_t bitset_next(const uint64_t *set, size_t n_bits, size_t from) {
    size_t index = from / 64;
    uint64_t word = set[index] & (UINT64_MAX << (from % 64));

    while (!word) {
        if (++index == bitset_words(n_bits))
            return n_bits;
        word = set[index];
    }
    return index * 64 + (size_t)__builtin_ctzll(word);
}
