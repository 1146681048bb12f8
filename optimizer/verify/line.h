/* Operations on a whole line of register types, four at a time. A stride is a multiple of four. */
#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "optimizer/verify/walk.h"

typedef RegType Lanes __attribute__((vector_size(LINE_LANES * sizeof(RegType)), aligned(4), may_alias));

/* The top bit of each lane: set for a reference, and for a comparison that holds. */
static inline unsigned lanes_mask(Lanes lanes) {
#ifdef __SSE2__
    return (unsigned)_mm_movemask_ps((__m128)lanes);
#else
    return lanes[0] >> 31 | lanes[1] >> 31 << 1 | lanes[2] >> 31 << 2 | lanes[3] >> 31 << 3;
#endif
}

static inline void line_copy(RegType *to, const RegType *from, uint32_t stride) {
    enum { LONG_LINE = 64 };

    if (unlikely(stride > LONG_LINE)) {
        memcpy(to, from, stride * sizeof *to);
        return;
    }
    for (uint32_t i = 0; i < stride; i += LINE_LANES) {
        *(Lanes *)&to[i] = *(const Lanes *)&from[i];
        __asm__ volatile(""); /* or the compiler makes this short loop a call to memcpy */
    }
}

/* Returns whether `stored` changed. */
static inline bool line_merge(Verifier *verifier, RegType *stored, const RegType *incoming, uint32_t stride) {
    bool changed = false;

    for (uint32_t i = 0; i < stride; i += LINE_LANES) {
        Lanes old = *(Lanes *)&stored[i];
        unsigned differing =
            lanes_mask((Lanes)((old != *(const Lanes *)&incoming[i]) & (old != REG_CONFLICT)));

        for (; differing; differing &= differing - 1) {
            uint32_t reg = i + (unsigned)__builtin_ctz(differing);
            RegType merged = reg_merge(verifier->linker, stored[reg], incoming[reg]);
            verifier->work += WORK_OF_A_STEP;
            changed |= merged != stored[reg];
            stored[reg] = merged;
        }
    }
    return changed;
}

/* A bit for each of up to 64 registers, set if it holds a reference. */
static inline uint64_t line_references(const RegType *line, uint32_t n_registers) {
    uint64_t bits = 0;

    for (uint32_t i = 0; i < n_registers; i += LINE_LANES)
        bits |= (uint64_t)lanes_mask(*(const Lanes *)&line[i]) << i;
    return n_registers < 64 ? bits & (((uint64_t)1 << n_registers) - 1) : bits;
}
