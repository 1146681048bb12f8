/* The rule of each instruction family, and the register operations that they are written in. */
#pragma once

#include "optimizer/verify/walk.h"

/* Checks the instruction against `verifier->line` and applies its effect. */
typedef bool RuleFunction(Verifier *verifier, const Insn *insn);

extern RuleFunction *const rule_functions[N_RULES];

RuleFunction rule_array_length, rule_new_array, rule_filled_array, rule_fill_array, rule_aget, rule_aput;
RuleFunction rule_field_get, rule_field_put, rule_invoke;

static inline uint32_t result_slot(const Verifier *verifier) {
    return verifier->code.n_registers;
}

static inline bool assign(Verifier *verifier, uint32_t reg, RegType type) {
    verifier->line[reg] = type;
    if (unlikely(reg_is_low_half(type)))
        verifier->line[reg + 1] = type + REG_LOW_TO_HIGH;
    return true;
}

static inline bool need_reference(Verifier *verifier, uint32_t reg) {
    return likely(reg_is_reference(verifier->line[reg])) || mistyped(verifier, reg, "a reference");
}

static inline bool need_integral(Verifier *verifier, uint32_t reg) {
    return likely(reg_is_integral(verifier->line[reg])) || mistyped(verifier, reg, "an integer");
}

static inline bool need_narrow(Verifier *verifier, uint32_t reg) {
    return likely(reg_is_narrow(verifier->line[reg])) || mistyped(verifier, reg, "a 32-bit number");
}

static inline bool is_pair(const Verifier *verifier, uint32_t reg) {
    const RegType *halves = &verifier->line[reg];
    return reg_is_low_half(halves[0]) && halves[1] == halves[0] + REG_LOW_TO_HIGH;
}

static inline bool need_pair(Verifier *verifier, uint32_t reg) {
    return likely(is_pair(verifier, reg)) || mistyped(verifier, reg, "both halves of a 64-bit value");
}

/* The type that `reg` would have after a use as the primitive `wanted`, or REG_UNSET. */
static inline RegType type_after_use(const Verifier *verifier, uint32_t reg, RegType wanted) {
    RegType held = verifier->line[reg];
    return held < N_REG_KINDS ? verifier->rules.after_use[wanted][held] : REG_UNSET;
}

/* The test that comes before a narrow store's target is known. It changes no type. */
static inline bool need_fit(Verifier *verifier, uint32_t reg, Operand operand) {
    RegType wanted = verifier->rules.of_operand[operand];

    if (operand == OPERAND_N)
        return need_narrow(verifier, reg);
    return type_after_use(verifier, reg, wanted) || mistyped_as(verifier, reg, wanted);
}

static inline bool use_as_primitive(Verifier *verifier, uint32_t reg, RegType wanted) {
    RegType after = type_after_use(verifier, reg, wanted);

    if (unlikely(after == REG_UNSET))
        return mistyped_as(verifier, reg, wanted);
    return (likely(after <= REG_FLOAT) || need_pair(verifier, reg)) && assign(verifier, reg, after);
}

/* Any object passes as an interface: the VM checks those calls when it makes them. */
static inline bool use_as_class(Verifier *verifier, uint32_t reg, TypeRef wanted) {
    RegType held = verifier->line[reg];

    if (held == wanted || held == REG_ZERO)
        return true;
    return likely(reg_is_class(held) && (type_is_interface(verifier->linker, wanted) ||
                                         type_is_proper_subtype(verifier->linker, held, wanted))) ||
           mistyped_as(verifier, reg, wanted);
}

static inline bool use_as(Verifier *verifier, uint32_t reg, RegType wanted) {
    return wanted >= TYPE_MARK ? use_as_class(verifier, reg, wanted)
                               : use_as_primitive(verifier, reg, wanted);
}

/* What a register holds for a value of this type. */
static inline RegType value_type(const Verifier *verifier, TypeRef type) {
    return type_is_primitive(type) ? verifier->rules.of_primitive[type_number(type)] : type;
}

/* A parameter or return type. A missing class counts as Object, and a missing array as Object[]. */
static inline RegType signature_type(Verifier *verifier, uint32_t type_index) {
    TypeRef type = linker_type(verifier->linker, type_index);

    if (likely(type))
        return value_type(verifier, type);
    verifier->missing_type = type_index;
    bool is_array = *dex_descriptor(verifier->dex, type_index) == '[';
    return verifier->linker->core[CORE_OBJECT] + (is_array ? TYPE_DIMENSION : 0);
}

/* Whether an array or field opcode with this operand moves values of this type. */
static inline bool operand_moves(const Verifier *verifier, Operand operand, RegType type) {
    switch (operand) {
    case OPERAND_L:
        return type >= TYPE_MARK;
    case OPERAND_N:
        return type == REG_INT || type == REG_FLOAT;
    case OPERAND_W:
        return reg_is_low_half(type);
    default:
        return type == verifier->rules.of_operand[operand];
    }
}

static inline bool need_type(Verifier *verifier, uint32_t type_index, TypeRef *type) {
    Miss miss;

    *type = resolve_type(verifier->linker, verifier->class, type_index, &miss);
    return likely(*type) || unresolved_type(verifier, type_index, miss);
}

static inline const Member *need_member(Verifier *verifier, Lookup lookup, uint32_t id) {
    Miss miss;
    const Member *member = unlikely(verifier->defers) && verifier->resolver->in_order
                               ? resolve_afresh(verifier->linker, verifier->class, lookup, id, &miss)
                               : resolve_member(verifier->resolver, verifier->class, lookup, id, &miss);

    if (unlikely(!member))
        unresolved_member(verifier, lookup, id, miss);
    return member;
}

/* Gives `replacement` to every register that holds `type`. */
void replace_everywhere(Verifier *verifier, RegType type, RegType replacement);

/* The class of a reference that is not null; for an uninitialized one, the class allocated. */
TypeRef class_of_reference(Verifier *verifier, RegType type);
