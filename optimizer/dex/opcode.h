/* What is known of each opcode, derived from opcode-list.h. */
#pragma once

#include "base/macros.h"
#include "optimizer/dex/opcode-list.h"

#define X(code, name, ...) OP_##name = (code),
typedef enum Opcode {
    /* clang-format off */
    DEX_OPCODES(X) DALVIK_OPCODES(X) ART_OPCODES(X) ART_5_OPCODES(X) ART_6_OPCODES(X)
    OP_JUMBO = 0xff, /* Android 4.0 only: the high byte selects the operation */
    /* clang-format on */
} Opcode;
#undef X

/* Width in units; first bit and size of the operands a, b and c; first bit and size of the value. */
/* clang-format off */
#define LAYOUT_F10X  1,  0,  0,  0,  0,  0, 0,  0,  0
#define LAYOUT_F12X  1,  8,  4, 12,  4,  0, 0,  0,  0
#define LAYOUT_F11N  1,  8,  4,  0,  0,  0, 0, 12,  4
#define LAYOUT_F11X  1,  8,  8,  0,  0,  0, 0,  0,  0
#define LAYOUT_F10T  1,  0,  0,  0,  0,  0, 0,  8,  8
#define LAYOUT_F20T  2,  0,  0,  0,  0,  0, 0, 16, 16
#define LAYOUT_F20BC 2,  8,  8,  0,  0,  0, 0, 16, 16
#define LAYOUT_F22X  2,  8,  8, 16, 16,  0, 0,  0,  0
#define LAYOUT_F21T  2,  8,  8,  0,  0,  0, 0, 16, 16
#define LAYOUT_F21S  LAYOUT_F21T
#define LAYOUT_F21H  LAYOUT_F21T
#define LAYOUT_F21C  LAYOUT_F21T
#define LAYOUT_F23X  2,  8,  8, 16,  8, 24, 8,  0,  0
#define LAYOUT_F22B  2,  8,  8, 16,  8,  0, 0, 24,  8
#define LAYOUT_F22T  2,  8,  4, 12,  4,  0, 0, 16, 16
#define LAYOUT_F22S  LAYOUT_F22T
#define LAYOUT_F22C  LAYOUT_F22T
#define LAYOUT_F30T  3,  0,  0,  0,  0,  0, 0, 16, 32
#define LAYOUT_F32X  3, 16, 16, 32, 16,  0, 0,  0,  0
#define LAYOUT_F31I  3,  8,  8,  0,  0,  0, 0, 16, 32
#define LAYOUT_F31T  LAYOUT_F31I
#define LAYOUT_F31C  LAYOUT_F31I
#define LAYOUT_F35C  3, 12,  4, 32, 16,  8, 4, 16, 16
#define LAYOUT_F3RC  3,  8,  8, 32, 16,  0, 0, 16, 16
#define LAYOUT_F51L  5,  8,  8,  0,  0,  0, 0, 16, 32

typedef enum Format {
    F10X, F12X, F11N, F11X, F10T, F20T, F20BC, F22X, F21T, F21S, F21H, F21C, F23X, F22B, F22T, F22S, F22C,
    F30T, F32X, F31I, F31T, F31C, F35C, F3RC, F51L,
} Format;

typedef enum IndexKind {
    INDEX_NONE, INDEX_STRING, INDEX_TYPE, INDEX_FIELD, INDEX_METHOD,
    INDEX_OFFSET, INDEX_SLOT, INDEX_INLINE, INDEX_VARIES, N_INDEX_KINDS,
} IndexKind;

/* A primitive's own letter; N is any 32-bit value, W any 64-bit one and L a reference. */
typedef enum Operand {
    OPERAND__, OPERAND_Z, OPERAND_B, OPERAND_S, OPERAND_C, OPERAND_I, OPERAND_F, OPERAND_N, OPERAND_L,
    OPERAND_J, OPERAND_D, OPERAND_W, N_OPERANDS,
} Operand;

/* The families that verification and quickening tell apart. */
typedef enum Rule {
    RULE_UNASSIGNED, RULE_NOP, RULE_MOVE, RULE_MOVE_RESULT, RULE_MOVE_EXCEPTION,
    RULE_CONST, RULE_CONST_WIDE, RULE_CONST_STRING, RULE_CONST_CLASS,
    RULE_RETURN, RULE_THROW, RULE_GOTO, RULE_SWITCH, RULE_IF_EQUAL, RULE_IF_ORDER, RULE_MONITOR,
    RULE_CHECK_CAST, RULE_INSTANCE_OF, RULE_NEW_INSTANCE,
    RULE_ARRAY_LENGTH, RULE_NEW_ARRAY, RULE_FILLED_ARRAY, RULE_FILL_ARRAY, RULE_AGET, RULE_APUT,
    RULE_IGET, RULE_IPUT, RULE_SGET, RULE_SPUT,
    RULE_INVOKE_VIRTUAL, RULE_INVOKE_SUPER, RULE_INVOKE_DIRECT, RULE_INVOKE_STATIC, RULE_INVOKE_INTERFACE,
    RULE_UNARY, RULE_BINARY, RULE_BINARY_2ADDR, RULE_BITWISE, RULE_BITWISE_2ADDR, RULE_BITWISE_LITERAL,
    RULE_SHIFT_RIGHT, RULE_THROW_ERROR,
    RULE_IGET_QUICK, RULE_IPUT_QUICK, RULE_VIRTUAL_QUICK, RULE_SUPER_QUICK, RULE_INVOKE_INLINE,
    RULE_OBJECT_INIT, N_RULES,
} Rule;
/* clang-format on */

enum {
    EDGE_NEXT = 1 << 0,
    EDGE_BRANCH = 1 << 1,
    EDGE_SWITCH = 1 << 2,
    EDGE_THROW = 1 << 3,
    EDGE_RETURN = 1 << 4,
    SETS_RESULT = 1 << 5,

    FLOW_NEXT = EDGE_NEXT,
    FLOW_MAY_THROW = EDGE_NEXT | EDGE_THROW,
    FLOW_CALLS = EDGE_NEXT | EDGE_THROW | SETS_RESULT,
    FLOW_THROWS = EDGE_THROW,
    FLOW_RETURNS = EDGE_RETURN,
    FLOW_JUMPS = EDGE_BRANCH,
    FLOW_BRANCHES = EDGE_NEXT | EDGE_BRANCH,
    FLOW_SWITCHES = EDGE_NEXT | EDGE_SWITCH,
};

typedef struct OpcodeInfo {
    uint8_t code, format, index, flow, rule;
    uint8_t n_units;     /* 0 if the opcode is unassigned */
    bool is_rewrite;     /* written by an optimizer, never by a compiler */
    uint8_t operands[3]; /* an Operand each */
    uint8_t spans[3];    /* the registers that each operand takes: 0, 1 or 2 */
    uint8_t shifts[3];
    uint16_t masks[3];
    uint8_t value_shift;
    uint32_t value_mask, value_sign;
    char mnemonic[32];
} OpcodeInfo;

/* Each has 256 rows. */
extern const OpcodeInfo dalvik_opcodes[256], art_5_opcodes[256], art_6_opcodes[256];
