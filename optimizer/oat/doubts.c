/* The doubts that need register types. Each check comes before Dalvik's rule, and leaves real faults to it.
 */
#include "optimizer/oat/doubts.h"

#include "optimizer/oat/phantoms.h"
#include "optimizer/verify/rules.h"

typedef struct Doubter {
    WalkObserver observer;
    bool has_begun, takes_locks, has_doubt;
} Doubter;

static bool need_constructed(Verifier *verifier, uint32_t reg) {
    return !reg_is_uninitialized(verifier->line[reg]) ||
           defer(verifier, "v%u holds an object whose constructor has not run", reg);
}

/* If `this` stays in its register, that register tells whether every path has called a constructor. */
static bool check_constructor(Verifier *verifier, const Insn *insn) {
    uint32_t self = verifier->code.n_registers - verifier->code.n_ins;
    bool is_constructed = reg_is_class(verifier->line[self]);

    if (insn_overwrites(insn, self))
        return defer(verifier, "the constructor overwrites `this`");
    return insn->info->rule != RULE_RETURN || is_constructed ||
           verifier->line[self] == REG_UNINITIALIZED_THIS ||
           defer(verifier, "the constructor may return before it has called another one");
}

static bool check_return(Verifier *verifier, const Insn *insn) {
    RegType held = insn->info->operands[0] == OPERAND_N ? verifier->line[insn->a] : REG_UNSET;

    return (held != REG_INT && held != REG_BYTE) || !reg_is_integral(verifier->return_type) ||
           type_after_use(verifier, insn->a, verifier->return_type) ||
           defer(verifier, "v%u may not fit the return type", insn->a);
}

static bool check_type_test(Verifier *verifier, const Insn *insn) {
    TypeRef type = need_known_type(verifier, insn->index);

    return type && (!type_is_primitive(type) || defer(verifier, "it names a primitive type")) &&
           (!insn->info->spans[1] || need_constructed(verifier, insn->b)) &&
           (insn->info->rule != RULE_CHECK_CAST || need_constructed(verifier, insn->a));
}

static bool check_filled_array(Verifier *verifier, const Insn *insn) {
    TypeRef type = need_known_type(verifier, insn->index);
    bool has_plain_elements = type_number(type) == NUMBER_I || !type_is_primitive(type_base(type));

    return type && ((type_dimensions(type) <= 1 && has_plain_elements) ||
                    defer(verifier, "its elements are neither ints nor plain objects"));
}

/* Dalvik skips one operand where the other is null. */
static bool check_array_store(Verifier *verifier, const Insn *insn) {
    RegType array = verifier->line[insn->b];

    if (insn->info->operands[0] == OPERAND_W)
        return need_pair(verifier, insn->a);
    return insn->info->operands[0] != OPERAND_L || array == REG_ZERO ||
           (reg_is_array(array) && !type_is_primitive(type_element(array))) ||
           mistyped(verifier, insn->b, "an array of references");
}

static bool need_real_type(Verifier *verifier, uint32_t type_index) {
    return !type_is_phantom(verifier->linker, linker_type(verifier->linker, type_index)) ||
           unresolved_type(verifier, type_index, MISS_CLASS);
}

static bool check_field_access(Verifier *verifier, const Insn *insn) {
    Rule rule = insn->info->rule;
    MemberId id = dex_member_id(verifier->dex, DEX_FIELDS, insn->index);
    TypeRef type = need_real_type(verifier, id.owner) ? need_known_type(verifier, id.type) : TYPE_NONE;

    if (!type)
        return false;
    if ((rule == RULE_IPUT || rule == RULE_SPUT) && verifier->line[insn->a] == REG_BYTE &&
        (insn->info->operands[0] == OPERAND_Z || type == type_ref(NUMBER_Z, 0)))
        return defer(verifier, "it mixes byte and boolean");
    return !insn->info->spans[1] ||
           (rule == RULE_IPUT && verifier->line[insn->b] == REG_UNINITIALIZED_THIS) ||
           need_constructed(verifier, insn->b);
}

static bool check_wide_arguments(Verifier *verifier, const Insn *insn, uint32_t proto) {
    TypeList parameters = dex_proto(verifier->dex, proto).parameters;
    uint32_t word = insn->info->rule != RULE_INVOKE_STATIC;

    for (uint32_t i = 0; i < parameters.count && word + 1 < insn->a; i++, word++) {
        if (!reg_is_low_half(signature_type(verifier, type_list_at(parameters, i))))
            continue;
        if (insn_argument(insn, word) + 1 != insn_argument(insn, word + 1))
            return defer(verifier, "the halves of a 64-bit argument are not neighbours");
        word++;
    }
    return true;
}

static bool check_callee(Verifier *verifier, const Insn *insn, const Member *method, TypeRef named) {
    const Class *super = verifier->class->super;

    switch (insn->info->rule) {
    case RULE_INVOKE_DIRECT:
        return !(method->flags & ACC_STATIC) || defer(verifier, "it calls a static method");
    case RULE_INVOKE_SUPER:
        return (super && type_is_subtype(verifier->linker, class_type(verifier->class), named) &&
                method->place < super->n_slots) ||
               defer(verifier, "the method is not one of the superclass");
    case RULE_INVOKE_INTERFACE:
        return method->flags & ACC_PUBLIC || defer(verifier, "the interface's method is not public");
    default:
        return true;
    }
}

/* Dalvik compares it with the class that declares the method, and lets any new object pass as `this`. */
static bool check_receiver(Verifier *verifier, const Insn *insn, TypeRef named) {
    uint32_t reg = insn_argument(insn, 0);
    RegType held = verifier->line[reg];

    if (reg_is_uninitialized(held))
        return held == REG_UNINITIALIZED_THIS || class_of_reference(verifier, held) == named ||
               defer(verifier, "v%u holds a new object of another class", reg);
    return !reg_is_class(held) || type_is_subtype(verifier->linker, held, named) ||
           defer(verifier, "v%u may not hold a %s", reg, type_text(verifier->linker, named, TEXT_BUFFER));
}

static bool check_call(Verifier *verifier, Insn *insn) {
    Rule rule = insn->info->rule;
    MemberId id = dex_member_id(verifier->dex, DEX_METHODS, insn->index);
    TypeRef named = linker_type(verifier->linker, id.owner);

    if (!need_known_proto(verifier, id.type) || !check_wide_arguments(verifier, insn, id.type))
        return false;
    if (type_is_phantom(verifier->linker, named))
        return need_known_type(verifier, id.owner) && apply_phantom_call(verifier, insn);
    const Member *method = need_member(verifier, lookup_for_rule(rule), insn->index);
    if (!method || !check_callee(verifier, insn, method, named))
        return false;
    return rule == RULE_INVOKE_STATIC || rule == RULE_INVOKE_INTERFACE || insn->a == 0 ||
           check_receiver(verifier, insn, named);
}

static bool check_instruction(Verifier *verifier, Insn *insn) {
    if (verifier->method->is_init && !check_constructor(verifier, insn))
        return false;
    switch (insn->info->rule) {
    case RULE_RETURN:
        return check_return(verifier, insn);
    case RULE_IF_EQUAL:
    case RULE_MONITOR:
        return need_constructed(verifier, insn->a) &&
               (!insn->info->spans[1] || need_constructed(verifier, insn->b));
    case RULE_CONST_CLASS:
    case RULE_NEW_INSTANCE:
        return need_real_type(verifier, insn->index) && check_type_test(verifier, insn);
    case RULE_CHECK_CAST:
    case RULE_INSTANCE_OF:
        return check_type_test(verifier, insn);
    case RULE_NEW_ARRAY:
        return need_known_type(verifier, insn->index);
    case RULE_FILLED_ARRAY:
        return check_filled_array(verifier, insn);
    case RULE_APUT:
        return check_array_store(verifier, insn);
    case RULE_IGET ... RULE_SPUT:
        return check_field_access(verifier, insn);
    case RULE_INVOKE_VIRTUAL ... RULE_INVOKE_INTERFACE:
        return check_call(verifier, insn);
    default:
        return true;
    }
}

/* Dalvik takes the result of a comparison for a boolean, and that of a shift for a small type or for null. */
static Visit widen_result(Verifier *verifier, const Insn *insn) {
    bool compares = insn->info->code >= OP_CMPL_FLOAT && insn->info->code <= OP_CMP_LONG;

    if ((!compares && insn->info->rule != RULE_SHIFT_RIGHT) ||
        !rule_functions[insn->info->rule](verifier, insn))
        return VISIT_APPLY_RULE;
    assign(verifier, insn->a, REG_INT);
    return VISIT_FALL_THROUGH;
}

static Visit visit(WalkObserver *observer, Verifier *verifier, Insn *insn) {
    Doubter *doubter = (Doubter *)observer;

    doubter->has_doubt = doubter->has_doubt ||
                         (!doubter->has_begun && !has_plain_shape(verifier, &doubter->takes_locks)) ||
                         !check_instruction(verifier, insn);
    doubter->has_begun = true;
    return doubter->has_doubt ? VISIT_END_PATH : widen_result(verifier, insn);
}

static bool verify_one_method(Verifier *verifier, const Class *class, const Member *method) {
    Doubter doubter = {.observer.visit = visit};

    verifier->observer = &doubter.observer;
    bool passed = verify_method(verifier, class, method);
    verifier->observer = NULL;
    if (verifier->missing_type != DEX_NO_INDEX) /* the class may turn out to fit */
        verifier->failure.verdict = VERDICT_DEFERRED;
    return passed && !doubter.has_doubt && (!doubter.takes_locks || has_orderly_locks(verifier));
}

bool verify_beyond_doubt(Verifier *verifier, const Class *class) {
    for (unsigned list = DIRECT_METHODS; list <= MIRANDAS; list++) {
        const MemberTable *methods = &class->members[list];
        for (uint32_t i = 0; i < methods->count; i++)
            if (methods->items[i].code_offset && !verify_one_method(verifier, class, &methods->items[i]))
                return false;
    }
    return true;
}
