/* The table of rules, and those for moves, constants, control flow, objects and arithmetic. */
#include "optimizer/verify/rules.h"

static bool rule_nothing(Verifier *verifier UNUSED, const Insn *insn UNUSED) {
    return true;
}

static bool rule_rewritten(Verifier *verifier, const Insn *insn UNUSED) {
    return reject(verifier, "only an optimizer may write this instruction");
}

static bool rule_nop(Verifier *verifier, const Insn *insn UNUSED) {
    return code_unit(&verifier->code, verifier->address) == 0 ||
           reject(verifier, "execution reaches a data table");
}

static inline bool move(Verifier *verifier, Operand operand, uint32_t to, uint32_t from) {
    bool fits = operand == OPERAND_L   ? need_reference(verifier, from)
                : operand == OPERAND_N ? need_narrow(verifier, from)
                                       : need_pair(verifier, from);
    return fits && assign(verifier, to, verifier->line[from]);
}

static bool rule_move(Verifier *verifier, const Insn *insn) {
    return move(verifier, insn->info->operands[0], insn->a, insn->b);
}

static bool rule_move_result(Verifier *verifier, const Insn *insn) {
    return move(verifier, insn->info->operands[0], insn->a, result_slot(verifier));
}

typedef struct Caught {
    TypeRef type;
    uint32_t unresolved;
    Miss miss;
} Caught;

static bool join_caught_type(Verifier *verifier, const Handlers *handler, void *context) {
    Caught *caught = context;
    TypeRef type = verifier->linker->core[CORE_THROWABLE];

    if (handler->address != verifier->address)
        return true;
    if (handler->type != DEX_NO_INDEX)
        type = resolve_type(verifier->linker, verifier->class, handler->type, &caught->miss);
    if (type)
        caught->type = caught->type ? type_join(verifier->linker, caught->type, type) : type;
    else
        caught->unresolved = handler->type;
    return true;
}

static bool rule_move_exception(Verifier *verifier, const Insn *insn) {
    Caught caught = {.unresolved = DEX_NO_INDEX};

    if (!for_each_handler(verifier, join_caught_type, &caught))
        return false;
    if (caught.type)
        return assign(verifier, insn->a, caught.type);
    if (caught.unresolved == DEX_NO_INDEX)
        return reject(verifier, "no handler leads here with a class to catch");
    return fail_for_missing_class(verifier)(verifier, "the handler catches only %.250s, which %s",
                                            dex_descriptor(verifier->dex, caught.unresolved),
                                            miss_text(caught.miss));
}

static bool rule_const(Verifier *verifier, const Insn *insn) {
    int32_t value = insn->info->format == F21H ? (int32_t)(insn->index << 16) : insn->value;

    verifier->line[insn->a] = verifier->rules.of_constant[reg_of_constant(value)];
    return true;
}

static bool rule_const_wide(Verifier *verifier, const Insn *insn) {
    return assign(verifier, insn->a, verifier->rules.of_constant[REG_CONST_WIDE]);
}

static bool rule_const_string(Verifier *verifier, const Insn *insn) {
    return assign(verifier, insn->a, verifier->linker->core[CORE_STRING]);
}

static bool rule_const_class(Verifier *verifier, const Insn *insn) {
    return need_type(verifier, insn->index, &(TypeRef){0}) &&
           assign(verifier, insn->a, verifier->linker->core[CORE_CLASS]);
}

static Operand operand_for_type(RegType type) {
    if (type == REG_UNSET)
        return OPERAND__;
    return type >= TYPE_MARK ? OPERAND_L : reg_is_low_half(type) ? OPERAND_W : OPERAND_N;
}

/* Dalvik lets an int be returned as any smaller integer, and a byte as a boolean. */
static bool is_returned_leniently(const Verifier *verifier, RegType held, RegType wanted) {
    if (verifier->profile->loose_types)
        return reg_is_narrow(held);
    return (held == REG_INT && wanted != REG_FLOAT) || (held == REG_BYTE && wanted == REG_BOOLEAN);
}

static bool rule_return(Verifier *verifier, const Insn *insn) {
    RegType wanted = verifier->return_type;
    Operand operand = insn->info->operands[0];

    for (uint32_t reg = 0; verifier->method->is_init && reg < verifier->code.n_registers; reg++)
        if (verifier->line[reg] == REG_UNINITIALIZED_THIS)
            return reject(verifier, "the constructor returns before it has called another one");
    if (operand != operand_for_type(wanted))
        return reject(verifier, "the method returns %s", reg_text(verifier->linker, wanted, TEXT_BUFFER));
    if (operand == OPERAND__ ||
        (operand == OPERAND_N && is_returned_leniently(verifier, verifier->line[insn->a], wanted)))
        return true;
    return use_as(verifier, insn->a, wanted);
}

static bool rule_throw(Verifier *verifier, const Insn *insn) {
    return use_as_class(verifier, insn->a, verifier->linker->core[CORE_THROWABLE]);
}

static bool rule_switch(Verifier *verifier, const Insn *insn) {
    return use_as_primitive(verifier, insn->a, REG_INT);
}

static bool rule_if_order(Verifier *verifier, const Insn *insn) {
    return need_integral(verifier, insn->a) && (!insn->info->spans[1] || need_integral(verifier, insn->b));
}

static bool rule_if_equal(Verifier *verifier, const Insn *insn) {
    RegType a = verifier->line[insn->a], b = insn->info->spans[1] ? verifier->line[insn->b] : REG_ZERO;

    if (likely((reg_is_reference(a) & reg_is_reference(b)) | (reg_is_integral(a) & reg_is_integral(b))))
        return true;
    if (!reg_is_reference(a) && !reg_is_integral(a))
        return mistyped(verifier, insn->a, "an integer or a reference");
    return mistyped(verifier, insn->b, reg_is_integral(a) ? "an integer" : "a reference");
}

static bool rule_monitor(Verifier *verifier, const Insn *insn) {
    return need_reference(verifier, insn->a);
}

static bool rule_check_cast(Verifier *verifier, const Insn *insn) {
    TypeRef type;

    return need_type(verifier, insn->index, &type) && need_reference(verifier, insn->a) &&
           assign(verifier, insn->a, type);
}

static bool rule_instance_of(Verifier *verifier, const Insn *insn) {
    return need_reference(verifier, insn->b) && need_type(verifier, insn->index, &(TypeRef){0}) &&
           assign(verifier, insn->a, REG_BOOLEAN);
}

void replace_everywhere(Verifier *verifier, RegType type, RegType replacement) {
    RegType *line = verifier->line;

    for (uint32_t reg = 0, end = verifier->code.n_registers; reg < end; reg++)
        line[reg] = line[reg] == type ? replacement : line[reg];
}

TypeRef class_of_reference(Verifier *verifier, RegType type) {
    if (!reg_is_uninitialized(type))
        return type;
    if (type == REG_UNINITIALIZED_THIS)
        return class_type(verifier->class);
    return linker_type(verifier->linker, step_at(verifier, reg_site_address(type))->insn.index);
}

static bool rule_new_instance(Verifier *verifier, const Insn *insn) {
    RegType fresh = reg_uninitialized(verifier->address, verifier->address == verifier->site_zero);
    TypeRef type;

    if (!need_type(verifier, insn->index, &type))
        return false;
    const Class *class = linker_base_class(verifier->linker, type);
    if (class->flags & (ACC_ABSTRACT | ACC_INTERFACE))
        return defer(verifier, "%.250s is abstract or an interface", class->descriptor);
    replace_everywhere(verifier, fresh, REG_CONFLICT);
    return assign(verifier, insn->a, fresh);
}

static inline RegType operand_type(const Verifier *verifier, const Insn *insn, unsigned position) {
    return verifier->rules.of_operand[insn->info->operands[position]];
}

static inline bool use_a(Verifier *verifier, const Insn *insn) {
    return use_as_primitive(verifier, insn->a, operand_type(verifier, insn, 0));
}

static inline bool use_b(Verifier *verifier, const Insn *insn) {
    return use_as_primitive(verifier, insn->b, operand_type(verifier, insn, 1));
}

static inline bool use_c(Verifier *verifier, const Insn *insn) {
    return use_as_primitive(verifier, insn->c, operand_type(verifier, insn, 2));
}

static bool rule_unary(Verifier *verifier, const Insn *insn) {
    return use_b(verifier, insn) && assign(verifier, insn->a, operand_type(verifier, insn, 0));
}

static bool rule_binary(Verifier *verifier, const Insn *insn) {
    return use_b(verifier, insn) && use_c(verifier, insn) &&
           assign(verifier, insn->a, operand_type(verifier, insn, 0));
}

static bool rule_binary_2addr(Verifier *verifier, const Insn *insn) {
    return use_a(verifier, insn) && rule_unary(verifier, insn);
}

/* And, or and exclusive or keep booleans boolean. */
static bool assign_bitwise(Verifier *verifier, const Insn *insn, RegType other) {
    bool is_boolean = reg_is_boolean(verifier->line[insn->b]) && reg_is_boolean(other);

    return assign(verifier, insn->a, is_boolean ? REG_BOOLEAN : REG_INT);
}

static bool rule_bitwise(Verifier *verifier, const Insn *insn) {
    return use_b(verifier, insn) && use_c(verifier, insn) &&
           assign_bitwise(verifier, insn, verifier->line[insn->c]);
}

static bool rule_bitwise_2addr(Verifier *verifier, const Insn *insn) {
    return use_a(verifier, insn) && use_b(verifier, insn) &&
           assign_bitwise(verifier, insn, verifier->line[insn->a]);
}

static bool rule_bitwise_literal(Verifier *verifier, const Insn *insn) {
    return use_b(verifier, insn) && assign_bitwise(verifier, insn, reg_of_constant(insn->value));
}

static bool rule_shift_right(Verifier *verifier, const Insn *insn) {
    bool keeps_sign = insn->info->code == OP_SHR_INT_LIT8;

    return use_b(verifier, insn) &&
           assign(verifier, insn->a, reg_after_shift_right(verifier->line[insn->b], insn->value, keeps_sign));
}

RuleFunction *const rule_functions[N_RULES] = {
    [RULE_UNASSIGNED] = rule_rewritten,
    [RULE_NOP] = rule_nop,
    [RULE_MOVE] = rule_move,
    [RULE_MOVE_RESULT] = rule_move_result,
    [RULE_MOVE_EXCEPTION] = rule_move_exception,
    [RULE_CONST] = rule_const,
    [RULE_CONST_WIDE] = rule_const_wide,
    [RULE_CONST_STRING] = rule_const_string,
    [RULE_CONST_CLASS] = rule_const_class,
    [RULE_RETURN] = rule_return,
    [RULE_THROW] = rule_throw,
    [RULE_GOTO] = rule_nothing,
    [RULE_SWITCH] = rule_switch,
    [RULE_IF_EQUAL] = rule_if_equal,
    [RULE_IF_ORDER] = rule_if_order,
    [RULE_MONITOR] = rule_monitor,
    [RULE_CHECK_CAST] = rule_check_cast,
    [RULE_INSTANCE_OF] = rule_instance_of,
    [RULE_NEW_INSTANCE] = rule_new_instance,
    [RULE_ARRAY_LENGTH] = rule_array_length,
    [RULE_NEW_ARRAY] = rule_new_array,
    [RULE_FILLED_ARRAY] = rule_filled_array,
    [RULE_FILL_ARRAY] = rule_fill_array,
    [RULE_AGET] = rule_aget,
    [RULE_APUT] = rule_aput,
    [RULE_IGET] = rule_field_get,
    [RULE_IPUT] = rule_field_put,
    [RULE_SGET] = rule_field_get,
    [RULE_SPUT] = rule_field_put,
    [RULE_INVOKE_VIRTUAL... RULE_INVOKE_INTERFACE] = rule_invoke,
    [RULE_UNARY] = rule_unary,
    [RULE_BINARY] = rule_binary,
    [RULE_BINARY_2ADDR] = rule_binary_2addr,
    [RULE_BITWISE] = rule_bitwise,
    [RULE_BITWISE_2ADDR] = rule_bitwise_2addr,
    [RULE_BITWISE_LITERAL] = rule_bitwise_literal,
    [RULE_SHIFT_RIGHT] = rule_shift_right,
    [RULE_THROW_ERROR] = rule_nothing,
    [RULE_IGET_QUICK... RULE_OBJECT_INIT] = rule_rewritten,
};
