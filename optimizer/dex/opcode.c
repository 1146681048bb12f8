#include "optimizer/dex/opcode.h"

#include <assert.h>

#define SPAN(operand) ((operand) == OPERAND__ ? 0 : (operand) >= OPERAND_J ? 2 : 1)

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
                .n_units = layout##_WIDTH},
#define PLAIN(...) ROW(false, __VA_ARGS__)
#define REWRITE(...) ROW(true, __VA_ARGS__)

static_assert(sizeof(OpcodeInfo) == 64, "a row is found by a shift, and fills one cache line");

#define TABLE _Alignas(64) const OpcodeInfo
TABLE dalvik_opcodes[256] = {DEX_OPCODES(PLAIN) DALVIK_OPCODES(REWRITE)};
TABLE art_5_opcodes[256] = {DEX_OPCODES(PLAIN) ART_OPCODES(REWRITE) ART_5_OPCODES(REWRITE)};
TABLE art_6_opcodes[256] = {DEX_OPCODES(PLAIN) ART_OPCODES(REWRITE) ART_6_OPCODES(REWRITE)};
