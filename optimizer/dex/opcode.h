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

/* clang-format off */

/* Width in units; first bit and size of the operands a, b and c, and of the value; whether that is an index. */
#define FORMATS(X)                                    \
    X(F10X,  1,  0,  0,  0,  0,  0, 0,  0,  0, false) \
    X(F12X,  1,  8,  4, 12,  4,  0, 0,  0,  0, false) \
    X(F11N,  1,  8,  4,  0,  0,  0, 0, 12,  4, false) \
    X(F11X,  1,  8,  8,  0,  0,  0, 0,  0,  0, false) \
    X(F10T,  1,  0,  0,  0,  0,  0, 0,  8,  8, false) \
    X(F20T,  2,  0,  0,  0,  0,  0, 0, 16, 16, false) \
    X(F20BC, 2,  8,  8,  0,  0,  0, 0, 16, 16, true)  \
    X(F22X,  2,  8,  8, 16, 16,  0, 0,  0,  0, false) \
    X(F21T,  2,  8,  8,  0,  0,  0, 0, 16, 16, false) \
    X(F21S,  2,  8,  8,  0,  0,  0, 0, 16, 16, false) \
    X(F21H,  2,  8,  8,  0,  0,  0, 0, 16, 16, false) \
    X(F21C,  2,  8,  8,  0,  0,  0, 0, 16, 16, true)  \
    X(F23X,  2,  8,  8, 16,  8, 24, 8,  0,  0, false) \
    X(F22B,  2,  8,  8, 16,  8,  0, 0, 24,  8, false) \
    X(F22T,  2,  8,  4, 12,  4,  0, 0, 16, 16, false) \
    X(F22S,  2,  8,  4, 12,  4,  0, 0, 16, 16, false) \
    X(F22C,  2,  8,  4, 12,  4,  0, 0, 16, 16, true)  \
    X(F30T,  3,  0,  0,  0,  0,  0, 0, 16, 32, false) \
    X(F32X,  3, 16, 16, 32, 16,  0, 0,  0,  0, false) \
    X(F31I,  3,  8,  8,  0,  0,  0, 0, 16, 32, false) \
    X(F31T,  3,  8,  8,  0,  0,  0, 0, 16, 32, false) \
    X(F31C,  3,  8,  8,  0,  0,  0, 0, 16, 32, true)  \
    X(F35C,  3, 12,  4, 32, 16,  8, 4, 16, 16, true)  \
    X(F3RC,  3,  8,  8, 32, 16,  0, 0, 16, 16, true)  \
    X(F51L,  5,  8,  8,  0,  0,  0, 0, 16, 32, false)

#define X(name, ...) name,
typedef enum Format { FORMATS(X) N_FORMATS } Format;
#undef X
#define X(name, width, ...) name##_WIDTH = (width),
enum { FORMATS(X) };
#undef X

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
    char mnemonic[51];
} OpcodeInfo;

typedef struct BitField {
    uint8_t at, size;
} BitField;

typedef struct Layout {
    uint8_t n_units;
    BitField a, b, c, value;
    bool is_index; /* literals and branch offsets are signed, and indexes are not */
} Layout;

/* Here, so that code which knows its format gets constants. */
static inline Layout format_layout(Format format) {
#define X(name, width, a, a_size, b, b_size, c, c_size, value, value_size, is_index) \
    {width, {a, a_size}, {b, b_size}, {c, c_size}, {value, value_size}, is_index},
    static const Layout layouts[] = {FORMATS(X)};
#undef X
    return layouts[format];
}

/* Each has 256 rows. */
extern const OpcodeInfo dalvik_opcodes[256], art_5_opcodes[256], art_6_opcodes[256];
