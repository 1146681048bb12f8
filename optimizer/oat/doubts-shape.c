/* The doubts that need no register types. ART has them of dead code too. */
#include "optimizer/oat/doubts.h"
#include "optimizer/oat/phantoms.h"
#include "optimizer/verify/rules.h"

TypeRef need_known_type(Verifier *verifier, uint32_t type_index) {
    TypeRef type = linker_type(verifier->linker, type_index);

    if (type_is_phantom(verifier->linker, type))
        verifier->missing_type = type_index;
    if (!type)
        unresolved_type(verifier, type_index, MISS_CLASS);
    else if (type_number(type) == NUMBER_V)
        defer(verifier, "it uses void as the type of a value");
    else
        return type;
    return TYPE_NONE;
}

bool need_known_proto(Verifier *verifier, uint32_t proto_index) {
    Proto proto = dex_proto(verifier->dex, proto_index);

    for (uint32_t i = 0; i < proto.parameters.count; i++)
        if (!need_known_type(verifier, type_list_at(proto.parameters, i)))
            return false;
    return linker_type(verifier->linker, proto.return_type) == type_ref(NUMBER_V, 0) ||
           need_known_type(verifier, proto.return_type);
}

static bool check_declaration(Verifier *verifier) {
    const Member *method = verifier->method;
    bool is_static = method->flags & ACC_STATIC;

    if (method->is_special != !!(method->flags & ACC_CONSTRUCTOR) ||
        (method->is_special && (method->is_init == is_static || verifier->return_type != REG_UNSET)))
        return defer(verifier, "its name, flags and return type disagree on whether it is a constructor");
    if (class_is_interface(verifier->class) && !(method->is_special && is_static))
        return defer(verifier, "a method of an interface has code");
    return need_known_proto(verifier, member_id(method).type);
}

static bool check_handler(Verifier *verifier, const Handlers *handler, void *context UNUSED) {
    TypeRef throwable = verifier->linker->core[CORE_THROWABLE], caught = throwable;

    if (handler->type != DEX_NO_INDEX && !need_type(verifier, handler->type, &caught))
        return false;
    if (type_is_phantom(verifier->linker, caught))
        return unresolved_type(verifier, handler->type, MISS_CLASS);
    return type_is_subtype(verifier->linker, caught, throwable) ||
           defer(verifier, "it catches %s, which is no Throwable",
                 type_text(verifier->linker, caught, TEXT_BUFFER));
}

/* To ART, though not to Dalvik, fill-array-data can throw. */
static bool check_tries(Verifier *verifier) {
    const Code *code = &verifier->code;

    for (uint32_t i = 0; i < code->n_tries; i++) {
        uint32_t end = code_try(code, i).start + code_try(code, i).n_units;
        if (end != code->n_units && !starts_instruction(verifier, end))
            return defer(verifier, "a try block ends inside an instruction");
        for (const Step *step = step_at(verifier, code_try(code, i).start); step->address < end; step++)
            if (step->insn.info->rule == RULE_FILL_ARRAY)
                return defer(verifier, "a try block covers the fill-array-data at %#x", step->address);
    }
    return true;
}

static bool check_table(Verifier *verifier, const Insn *insn) {
    uint32_t table = verifier->address + insn->index;

    return (starts_instruction(verifier, table) &&
            (insn->info->rule == RULE_SWITCH || code_unit(&verifier->code, table) == ARRAY_DATA_TAG)) ||
           defer(verifier, "no table of its own starts at %#x", table);
}

static bool check_instruction(Verifier *verifier, const Insn *insn) {
    if (insn->info->is_rewrite)
        return reject(verifier,
                      "only an optimizer may write this instruction: the code is already quickened");
    for (uint32_t i = 0; insn->info->format == F35C && i < insn->a; i++)
        if (insn_argument(insn, i) >= verifier->code.n_registers)
            return defer(verifier, "it names a register beyond the method's %u", verifier->code.n_registers);

    switch (insn->info->rule) {
    case RULE_MOVE_RESULT:
        return !(step_at(verifier, verifier->address)->marks & STEP_TARGET) ||
               defer(verifier, "a branch or a handler leads to it");
    case RULE_MOVE_EXCEPTION:
        return verifier->address != 0 || defer(verifier, "the method starts with it");
    case RULE_SWITCH:
    case RULE_FILL_ARRAY:
        return check_table(verifier, insn);
    default:
        return true;
    }
}

bool has_plain_shape(Verifier *verifier, bool *takes_locks) {
    verifier->address = UINT32_MAX;
    if (!check_declaration(verifier) || !check_tries(verifier) ||
        (verifier->code.n_tries && !for_each_handler(verifier, check_handler, NULL)))
        return false;
    for (const Step *step = verifier->steps; step < verifier->steps + verifier->n_steps; step++) {
        verifier->address = step->address;
        *takes_locks |= step->insn.info->rule == RULE_MONITOR;
        if (!check_instruction(verifier, &step->insn))
            return false;
    }
    verifier->address = 0;
    return true;
}
