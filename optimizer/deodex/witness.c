#include "optimizer/deodex/witness.h"

#include <libdeflate.h>

#include "optimizer/dex/dex.h"

/* Polynomials have the lowest power in the highest bit, as in the CRC's register. */
#define CRC_POLYNOMIAL 0xedb88320u
#define ONE 0x80000000u
#define X_TO_THE_MINUS_8 0x6567cb95u

static uint32_t multiply(uint32_t a, uint32_t b) {
    uint32_t product = 0;

    for (; a; a <<= 1) {
        product ^= b & -(a >> 31);
        b = b >> 1 ^ (CRC_POLYNOMIAL & -(b & 1));
    }
    return product;
}

/* The bits of the Adler-32 field that move the CRC as these bits of the word at `offset` do. */
static uint32_t move_to_adler_field(const Witness *witness, size_t offset, uint32_t changed_bits) {
    size_t distance = offset - DEX_CHECKSUM_AT;

    for (size_t i = 0; i < ARRAY_SIZE(witness->powers); i++, distance /= ARRAY_SIZE(witness->powers[0]))
        changed_bits = multiply(changed_bits, witness->powers[i][distance % ARRAY_SIZE(witness->powers[0])]);
    return changed_bits;
}

void witness_init(Witness *witness, Bytes dex, uint32_t source_checksum) {
    uint32_t adler = load_u32(dex.data + DEX_CHECKSUM_AT), step = X_TO_THE_MINUS_8;

    witness->dex = dex;
    witness->source_checksum = source_checksum;
    for (size_t i = 0; i < ARRAY_SIZE(witness->powers); i++) {
        uint32_t power = ONE;
        for (size_t j = 0; j < ARRAY_SIZE(witness->powers[0]); j++, power = multiply(power, step))
            witness->powers[i][j] = power;
        step = power;
    }
    uint32_t difference = libdeflate_crc32(0, dex.data, dex.size) ^ source_checksum;
    witness->present =
        (Effect){adler ^ move_to_adler_field(witness, dex.size, difference), adler & 0xffff, adler >> 16};
}

Effect witness_effect(const Witness *witness, uint32_t offset, uint32_t word) {
    const uint8_t *old = witness->dex.data + offset;
    Effect effect = {.wanted = move_to_adler_field(witness, offset, load_u32(old) ^ word)};

    for (unsigned i = 0; i < 4; i++, word >>= 8) {
        uint32_t change = ((word & 0xff) + ADLER_MODULUS - old[i]) % ADLER_MODULUS;
        uint32_t weight = (uint32_t)((witness->dex.size - offset - i) % ADLER_MODULUS);
        effect = effect_sum(effect, (Effect){0, change, change * weight % ADLER_MODULUS});
    }
    return effect;
}
