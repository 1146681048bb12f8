/*
 * Tells in a few nanoseconds whether a set of changes would give a DEX the checksum of its source. A change
 * of four bytes moves the CRC-32 by exclusive or and the Adler-32 by addition, whatever else changes.
 */
#pragma once

#include "base/bytes.h"

enum { ADLER_MODULUS = 65521 };

typedef struct Effect {
    uint32_t crc, adler_low, adler_high;
} Effect;

typedef struct Witness {
    Bytes dex;
    uint32_t source_checksum;
    Effect present;                 /* the checksums as they are, the CRC with the Adler-32 field left out */
    uint32_t powers[3][1 << 10];    /* of x^8, modulo the CRC's polynomial: a table for each ten bits */
    uint32_t of_adler_byte[4][256]; /* the Adler-32 is itself part of what the CRC covers */
} Witness;

/* The DEX holds its right Adler-32. */
void witness_init(Witness *witness, Bytes dex, uint32_t source_checksum);

/* Of storing `word` at `offset`. */
Effect witness_effect(const Witness *witness, uint32_t offset, uint32_t word);

static inline uint32_t adler_sum(uint32_t a, uint32_t b) {
    return a + b >= ADLER_MODULUS ? a + b - ADLER_MODULUS : a + b;
}

static inline Effect effect_sum(Effect a, Effect b) {
    return (Effect){a.crc ^ b.crc, adler_sum(a.adler_low, b.adler_low),
                    adler_sum(a.adler_high, b.adler_high)};
}

/* `state` is `present` plus some effects. */
static inline bool witness_agrees(const Witness *witness, Effect state) {
    uint32_t low = state.adler_low, high = state.adler_high;
    uint32_t crc = state.crc ^ witness->of_adler_byte[0][low & 0xff] ^ witness->of_adler_byte[1][low >> 8] ^
                   witness->of_adler_byte[2][high & 0xff] ^ witness->of_adler_byte[3][high >> 8];

    return crc == witness->source_checksum || (high << 16 | low) == witness->source_checksum;
}
