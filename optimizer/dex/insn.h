/* Decoding of one instruction, by the opcode table. */
#pragma once

#include "optimizer/dex/code.h"
#include "optimizer/dex/opcode.h"

/* The first units of the data tables that lie among the instructions. */
enum { PACKED_SWITCH_TAG = 0x0100, SPARSE_SWITCH_TAG = 0x0200, ARRAY_DATA_TAG = 0x0300 };

typedef struct InstructionSet {
    const OpcodeInfo *opcodes;
    bool has_jumbo;
} InstructionSet;

typedef struct Insn {
    const OpcodeInfo *info; /* for a jumbo instruction, that of the plain one it acts like */
    uint32_t n_units;       /* a data table decodes as a nop of its whole width */
    uint32_t a, b, c;       /* registers in the order of the syntax; for a list or range, `a` counts them */
    union {
        uint32_t index;
        int32_t value; /* a branch offset or literal, unshifted; the low half for const-wide */
    };
} Insn;

static inline bool insn_has_arguments(const Insn *insn) {
    return insn->info->flow & SETS_RESULT;
}

/* `position` is below `a`, and below 5 in a list. */
static inline uint32_t insn_argument(const Insn *insn, uint32_t position) {
    if (insn->info->format == F3RC)
        return insn->b + position;
    return (insn->b | insn->c << 16) >> (4 * position) & 0xf;
}

static inline bool insn_is_jumbo(const Insn *insn) {
    return insn->info->code != OP_NOP && insn->n_units != insn->info->n_units;
}

/* The width of a table of this kind at `address`, or 0 if its size lies outside the code. */
uint32_t table_width(const Code *code, uint32_t address, uint16_t tag);

/* The high byte that a jumbo instruction gets when rewritten like `rewrite`, such as OP_IGET_VOLATILE. */
uint8_t jumbo_selector(Opcode rewrite);

uint64_t insn_load_near_end(const Code *code, uint32_t address);
bool insn_decode_rare(InstructionSet set, const Code *code, uint32_t address, Insn *insn);

static ALWAYS_INLINE uint64_t insn_load(const Code *code, uint32_t address) {
    const uint8_t *at = code->units + 2 * (size_t)address;
    return likely(code->dex_end - at >= 8) ? load_u64(at) : insn_load_near_end(code, address);
}

static ALWAYS_INLINE uint32_t bit_field(uint64_t word, BitField field) {
    return (uint32_t)(word >> field.at & (((uint64_t)1 << field.size) - 1));
}

static ALWAYS_INLINE void insn_unpack(const OpcodeInfo *info, Format format, uint64_t word, Insn *insn) {
    Layout layout = format_layout(format);
    uint32_t sign = layout.is_index ? 0 : (uint32_t)((uint64_t)1 << layout.value.size >> 1);

    insn->info = info;
    insn->n_units = layout.n_units;
    insn->a = bit_field(word, layout.a);
    insn->b = bit_field(word, layout.b);
    insn->c = bit_field(word, layout.c);
    insn->index = (bit_field(word, layout.value) ^ sign) - sign;
}

/*
 * `address` is inside the code. False if the opcode is unassigned (`info->n_units` is then 0) or the
 * instruction runs past the end.
 */
static ALWAYS_INLINE bool insn_decode(InstructionSet set, const Code *code, uint32_t address, Insn *insn) {
    uint64_t word = insn_load(code, address);
    const OpcodeInfo *info = &set.opcodes[(uint8_t)word];

    insn_unpack(info, info->format, word, insn);
    if (unlikely(insn->info->rule <= RULE_NOP))
        return insn_decode_rare(set, code, address, insn);
    return insn->n_units <= code->n_units - address;
}
