/*
 * Tells in a few nanoseconds whether a set of changes would give a DEX the checksum of its source.
 *
 * The source's CRC-32 covers the Adler-32 in the header, and whatever the other bytes are, just one value of
 * that field gives it. A change of four bytes moves this wanted value by exclusive or, and the true Adler-32
 * by addition, whatever else changes. In the original the two are equal.
 */
#pragma once

#include "base/bytes.h"

enum { ADLER_MODULUS = 65521 };

typedef struct Effect {
    uint32_t wanted, adler_low, adler_high;
} Effect;

typedef struct Witness {
    Bytes dex;
    uint32_t source_checksum;
    Effect present;              /* the values as they are */
    uint32_t powers[3][1 << 10]; /* of x^-8, modulo the CRC's polynomial: a table for each ten bits */
} Witness;

/* The DEX holds its right Adler-32. */
void witness_init(Witness *witness, Bytes dex, uint32_t source_checksum);

/* Of storing `word` at `offset`. */
Effect witness_effect(const Witness *witness, uint32_t offset, uint32_t word);

static inline uint32_t adler_sum(uint32_t a, uint32_t b) {
    return a + b >= ADLER_MODULUS ? a + b - ADLER_MODULUS : a + b;
}

static inline Effect effect_sum(Effect a, Effect b) {
    return (Effect){a.wanted ^ b.wanted, adler_sum(a.adler_low, b.adler_low),
                    adler_sum(a.adler_high, b.adler_high)};
}

/* `state` is `present` plus some effects. The checksum of a source that is a bare DEX is its Adler-32. */
static inline bool witness_agrees(const Witness *witness, Effect state) {
    uint32_t adler = state.adler_high << 16 | state.adler_low;

    return adler == state.wanted || adler == witness->source_checksum;
}
