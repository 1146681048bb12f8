/* What the verifier knows of a register: its types, how a use changes them and how two merge. */
#pragma once

#include "optimizer/dex/opcode.h"
#include "optimizer/link/subtype.h"

/* One of the kinds below, a TypeRef, or an object whose constructor has not run. */
typedef uint32_t RegType;

enum {
    REG_UNSET,
    REG_CONFLICT,
    /* The narrow kinds. A constant keeps its own kind until its first use says whether it is a float. */
    REG_ZERO, /* also null */
    REG_ONE,
    REG_BOOLEAN,
    REG_CONST_7,  /* 2 to 127 */
    REG_CONST_8,  /* -128 to -1 */
    REG_CONST_15, /* 128 to 32767 */
    REG_CONST_16, /* -32768 to -129 */
    REG_CONST_CHAR,
    REG_CONST_32,
    REG_7_BITS,
    REG_BYTE,
    REG_15_BITS,
    REG_SHORT,
    REG_CHAR,
    REG_INT,
    REG_FLOAT,
    /* The low halves of wide values, then their high halves in the same order. */
    REG_CONST_WIDE,
    REG_LONG,
    REG_DOUBLE,
    REG_CONST_WIDE_HIGH,
    REG_LONG_HIGH,
    REG_DOUBLE_HIGH,
    N_REG_KINDS,
    REG_LOW_TO_HIGH = REG_CONST_WIDE_HIGH - REG_CONST_WIDE,
};

#define REG_UNINITIALIZED (TYPE_MARK | 1u << 30)

/* Dalvik numbers allocation sites, and merges site 0 unlike the others. In a constructor that is `this`. */
#define REG_SITE_ZERO 1u
#define REG_UNINITIALIZED_THIS (REG_UNINITIALIZED | REG_SITE_ZERO)

static inline RegType reg_uninitialized(uint32_t address, bool is_site_zero) {
    return REG_UNINITIALIZED | (address + 1) << 1 | is_site_zero;
}

static inline uint32_t reg_site_address(RegType type) {
    return ((type & ~REG_UNINITIALIZED) >> 1) - 1;
}

static inline bool reg_is_narrow(RegType type) {
    return type >= REG_ZERO && type <= REG_FLOAT;
}

static inline bool reg_is_integral(RegType type) {
    return type >= REG_ZERO && type <= REG_INT;
}

static inline bool reg_is_boolean(RegType type) {
    return type >= REG_ZERO && type <= REG_BOOLEAN;
}

static inline bool reg_is_low_half(RegType type) {
    return type >= REG_CONST_WIDE && type <= REG_DOUBLE;
}

static inline bool reg_is_uninitialized(RegType type) {
    return type >= REG_UNINITIALIZED;
}

static inline bool reg_is_class(RegType type) {
    return (type & REG_UNINITIALIZED) == TYPE_MARK;
}

static inline bool reg_is_array(RegType type) {
    return reg_is_class(type) && type_dimensions(type);
}

static inline bool reg_is_reference(RegType type) {
    return type >= TYPE_MARK || type == REG_ZERO;
}

/* The rules of one release, as tables. */
typedef struct TypeRules {
    uint8_t after_use[N_REG_KINDS][N_REG_KINDS]; /* [wanted][held]; REG_UNSET if the use is not allowed */
    uint8_t of_operand[N_OPERANDS];
    uint8_t of_primitive[FIRST_CLASS_NUMBER];
    uint8_t of_constant[N_REG_KINDS];
} TypeRules;

void type_rules_init(TypeRules *rules, const Profile *profile);

RegType reg_of_constant(int32_t value);
RegType reg_after_shift_right(RegType source, int32_t distance, bool keeps_sign);

/* `a` and `b` differ. */
RegType reg_merge(Linker *linker, RegType a, RegType b);

/* "an int", or a descriptor. Returns `out` or a constant. */
const char *reg_text(Linker *linker, RegType type, char *out, size_t size);
