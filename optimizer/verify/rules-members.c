/* Field access and calls. The order of the checks decides whether a failing one has filled the memo. */
#include "optimizer/verify/rules.h"

static const char *field_text(const Verifier *verifier, const Insn *insn, char *out, size_t size) {
    return dex_member_text(verifier->dex, DEX_FIELDS, insn->index, out, size);
}

static const char *method_text(const Verifier *verifier, const Insn *insn, char *out, size_t size) {
    return dex_member_text(verifier->dex, DEX_METHODS, insn->index, out, size);
}

/* A constructor may set its class's own fields before it has called another one. */
static bool check_field_holder(Verifier *verifier, const Insn *insn, const Member *field) {
    RegType holder = verifier->line[insn->b];

    if (likely(reg_is_class(holder))) {
        if (likely(type_is_subtype(verifier->linker, holder, class_type(field->owner))) ||
            (verifier->observer && verifier->observer->ignores_type_errors))
            return true;
        return defer(verifier, "v%u holds %s, which has no field %s", insn->b,
                     type_text(verifier->linker, holder, TEXT_BUFFER),
                     field_text(verifier, insn, TEXT_BUFFER));
    }
    if (!reg_is_uninitialized(holder))
        return true;
    bool is_own = field->owner == verifier->class && field->list == INSTANCE_FIELDS &&
                  class_of_reference(verifier, holder) == class_type(verifier->class);
    return (verifier->method->is_init && is_own) || mistyped(verifier, insn->b, "an initialized object");
}

static ALWAYS_INLINE const Member *need_field(Verifier *verifier, const Insn *insn) {
    if (!insn->info->spans[1])
        return need_member(verifier, LOOKUP_STATIC_FIELD, insn->index);
    if (!need_reference(verifier, insn->b))
        return NULL;

    const Member *field = need_member(verifier, LOOKUP_INSTANCE_FIELD, insn->index);
    return field && check_field_holder(verifier, insn, field) ? field : NULL;
}

/* A missing class counts as Object, and so does a missing array. */
static inline RegType field_type(Verifier *verifier, const Insn *insn) {
    uint32_t type_index = dex_member_id(verifier->dex, DEX_FIELDS, insn->index).type;
    TypeRef type = linker_type(verifier->linker, type_index);

    if (likely(type))
        return value_type(verifier, type);
    verifier->missing_type = type_index;
    return verifier->linker->core[CORE_OBJECT];
}

static inline bool check_field_opcode(Verifier *verifier, const Insn *insn, RegType type) {
    return likely(operand_moves(verifier, insn->info->operands[0], type)) ||
           reject(verifier, "the opcode does not suit the type of %s",
                  field_text(verifier, insn, TEXT_BUFFER));
}

bool rule_field_get(Verifier *verifier, const Insn *insn) {
    if (!need_field(verifier, insn))
        return false;

    RegType type = field_type(verifier, insn);
    return check_field_opcode(verifier, insn, type) && assign(verifier, insn->a, type);
}

static bool check_stored_value(Verifier *verifier, const Insn *insn) {
    Operand operand = insn->info->operands[0];

    if (operand == OPERAND_L || (operand == OPERAND_Z && verifier->line[insn->a] == REG_BYTE))
        return true;
    return operand == OPERAND_W ? need_pair(verifier, insn->a) : need_fit(verifier, insn->a, operand);
}

/* Dalvik does not tell byte from boolean when the value is exactly a byte. */
static bool is_byte_store(const Verifier *verifier, const Insn *insn, RegType type) {
    Operand operand = insn->info->operands[0];

    return verifier->line[insn->a] == REG_BYTE && (operand == OPERAND_Z || operand == OPERAND_B) &&
           (type == REG_BOOLEAN || type == REG_BYTE);
}

bool rule_field_put(Verifier *verifier, const Insn *insn) {
    const Member *field = check_stored_value(verifier, insn) ? need_field(verifier, insn) : NULL;
    if (!field)
        return false;
    if (field->flags & ACC_FINAL && field->owner != verifier->class)
        return defer(verifier, "%s is final and belongs to another class",
                     field_text(verifier, insn, TEXT_BUFFER));

    RegType type = field_type(verifier, insn);
    if (unlikely(is_byte_store(verifier, insn, type)))
        return !verifier->profile->loose_types || check_field_opcode(verifier, insn, type);
    return check_field_opcode(verifier, insn, type) && use_as(verifier, insn->a, type);
}

static bool check_call_kind(Verifier *verifier, const Insn *insn, const Member *method) {
    Rule rule = insn->info->rule;
    bool is_direct = method->flags & (ACC_PRIVATE | ACC_STATIC) || method->is_special;
    bool suits =
        rule == RULE_INVOKE_STATIC ? method->flags & ACC_STATIC : is_direct == (rule == RULE_INVOKE_DIRECT);

    if (unlikely(method->is_special & !(method->is_init & (rule == RULE_INVOKE_DIRECT))))
        return reject(verifier, "this instruction cannot call %s", method_text(verifier, insn, TEXT_BUFFER));
    if (unlikely(!suits) && !verifier->profile->ignores_invoke_kind)
        return reject(verifier, "%s is a %s method, which this instruction cannot call",
                      method_text(verifier, insn, TEXT_BUFFER), is_direct ? "direct" : "virtual");

    /* One past the end of the vtable passes, as in Dalvik. */
    const Class *super = verifier->class->super;
    if (rule == RULE_INVOKE_SUPER && (!super || method->place > super->n_slots))
        return defer(verifier, "the superclass has no method %s", method_text(verifier, insn, TEXT_BUFFER));
    return likely(insn->a <= verifier->code.n_outs) ||
           reject(verifier, "it passes %u words, but the method reserves %u", insn->a, verifier->code.n_outs);
}

static bool check_receiver(Verifier *verifier, const Insn *insn, const Member *method) {
    uint32_t reg = insn_argument(insn, 0);
    RegType receiver = verifier->line[reg];

    if (unlikely(receiver < TYPE_MARK))
        return need_reference(verifier, reg);
    if (reg_is_uninitialized(receiver)) {
        if (!method->is_init)
            return mistyped(verifier, reg, "an initialized object");
        receiver = class_of_reference(verifier, receiver);
    }
    return insn->info->rule == RULE_INVOKE_INTERFACE ||
           type_is_subtype(verifier->linker, receiver, class_type(method->owner)) ||
           mistyped_as(verifier, reg, class_type(method->owner));
}

/* Of a wide argument only the first register is looked at. */
static bool check_arguments(Verifier *verifier, const Insn *insn, const Member *method, TypeList parameters) {
    uint32_t word = !(method->flags & ACC_STATIC), i = 0;

    if (word && insn->a && !check_receiver(verifier, insn, method))
        return false;
    for (; i < parameters.count && word < insn->a; i++) {
        RegType type = signature_type(verifier, type_list_at(parameters, i));
        if (!use_as(verifier, insn_argument(insn, word), type))
            return false;
        word += reg_is_low_half(type) ? 2 : 1;
    }
    return likely(i == parameters.count && word == insn->a) ||
           reject(verifier, "%u words are not what %s takes", insn->a,
                  method_text(verifier, insn, TEXT_BUFFER));
}

static bool construct(Verifier *verifier, const Insn *insn, const Member *constructor) {
    if (insn->a == 0)
        return reject(verifier, "it calls a constructor on no object");
    uint32_t reg = insn_argument(insn, 0);
    RegType fresh = verifier->line[reg];
    if (!reg_is_uninitialized(fresh))
        return mistyped(verifier, reg, "an object whose constructor has not run");

    const Class *class = linker_base_class(verifier->linker, class_of_reference(verifier, fresh));
    if (constructor->owner != class && (constructor->owner != class->super || class != verifier->class))
        return reject(verifier, "%s cannot construct a %.250s here", method_text(verifier, insn, TEXT_BUFFER),
                      class->descriptor);
    replace_everywhere(verifier, fresh, class_type(class));
    return true;
}

bool rule_invoke(Verifier *verifier, const Insn *insn) {
    const Member *method = need_member(verifier, lookup_for_rule(insn->info->rule), insn->index);
    Proto proto = dex_proto(verifier->dex, dex_member_id(verifier->dex, DEX_METHODS, insn->index).type);

    return method && check_call_kind(verifier, insn, method) &&
           check_arguments(verifier, insn, method, proto.parameters) &&
           (!method->is_init || construct(verifier, insn, method)) &&
           assign(verifier, result_slot(verifier), signature_type(verifier, proto.return_type));
}
