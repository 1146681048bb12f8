#include "optimizer/dex/opcode.h"

#include <assert.h>

#define MASK(n_bits) ((1ull << (n_bits)) - 1)
#define SPAN(operand) ((operand) == OPERAND__ ? 0 : (operand) >= OPERAND_J ? 2 : 1)

/* Literals and branch offsets are signed, and indexes are not. */
#define FIELDS(is_signed, width, a_at, a_bits, b_at, b_bits, c_at, c_bits, value_at, value_bits)           \
    .n_units = (width), .shifts = {a_at, b_at, c_at}, .masks = {MASK(a_bits), MASK(b_bits), MASK(c_bits)}, \
    .value_shift = (value_at), .value_mask = MASK(value_bits),                                             \
    .value_sign = (is_signed) ? (MASK(value_bits) + 1) / 2 : 0
#define EXPANDED_FIELDS(...) FIELDS(__VA_ARGS__)

#define ROW(rewrite, number, name, text, layout, refers_to, edges, family, a, b, c) \
    [number] = {.code = (number),                                                   \
                .mnemonic = {text},                                                 \
                .format = (layout),                                                 \
                .index = INDEX_##refers_to,                                         \
                .flow = FLOW_##edges,                                               \
                .rule = RULE_##family,                                              \
                .is_rewrite = (rewrite),                                            \
                .operands = {OPERAND_##a, OPERAND_##b, OPERAND_##c},                \
                .spans = {SPAN(OPERAND_##a), SPAN(OPERAND_##b), SPAN(OPERAND_##c)}, \
                EXPANDED_FIELDS(INDEX_##refers_to == INDEX_NONE, LAYOUT_##layout)},
#define PLAIN(...) ROW(false, __VA_ARGS__)
#define REWRITE(...) ROW(true, __VA_ARGS__)

static_assert(sizeof(OpcodeInfo) == 64, "a row is found by a shift, and fills one cache line");

#define TABLE _Alignas(64) const OpcodeInfo
TABLE dalvik_opcodes[256] = {DEX_OPCODES(PLAIN) DALVIK_OPCODES(REWRITE)};
TABLE art_5_opcodes[256] = {DEX_OPCODES(PLAIN) ART_OPCODES(REWRITE) ART_5_OPCODES(REWRITE)};
TABLE art_6_opcodes[256] = {DEX_OPCODES(PLAIN) ART_OPCODES(REWRITE) ART_6_OPCODES(REWRITE)};
