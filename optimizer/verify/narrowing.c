#include "optimizer/verify/rules.h"

/* The instruction before, if it has this rule and nothing else leads here. */
static const Step *only_predecessor(const Step *step, Rule rule) {
    return !(step->marks & STEP_TARGET) && step[-1].insn.info->rule == rule ? step - 1 : NULL;
}

static bool is_downcast(Linker *linker, RegType held, TypeRef tested) {
    if (!tested || type_is_interface(linker, tested))
        return false;
    return held == REG_ZERO ||
           (reg_is_class(held) && held != tested && type_is_subtype(linker, tested, held));
}

Visit narrow_after_instance_of(Verifier *verifier, const Insn *insn) {
    Opcode opcode = insn->info->code;
    if ((opcode != OP_IF_EQZ && opcode != OP_IF_NEZ) || !verifier->profile->narrows_after_instance_of)
        return VISIT_APPLY_RULE;
    const Step *test = only_predecessor(step_at(verifier, verifier->address), RULE_INSTANCE_OF);
    if (!test || test->insn.a != insn->a || test->insn.a == test->insn.b)
        return VISIT_APPLY_RULE;
    uint32_t reg = test->insn.b;
    RegType *line = verifier->line, held = line[reg];
    TypeRef tested = linker_type(verifier->linker, test->insn.index);
    if (!is_downcast(verifier->linker, held, tested))
        return VISIT_APPLY_RULE;

    /* A register above 15 is moved down for the test, and is narrowed with its copy. */
    const Step *move = only_predecessor(test, RULE_MOVE);
    uint32_t original = move && move->insn.a == reg && move->insn.b != insn->a ? move->insn.b : reg;
    line[reg] = line[original] = opcode == OP_IF_NEZ ? tested : held;
    bool flows = branch_to(verifier, verifier->address + insn->index);
    line[reg] = line[original] = opcode == OP_IF_NEZ ? held : tested;
    return flows ? VISIT_FALL_THROUGH : VISIT_END_PATH;
}
