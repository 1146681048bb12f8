#include "optimizer/verify/rules.h"

/* The instruction that alone leads to `*address`, which is moved to it. */
static bool step_back(const Verifier *verifier, uint32_t *address, Insn *insn) {
    if (verifier->places[*address] & PLACE_TARGET)
        return false;
    while (!(verifier->places[--*address] & PLACE_START))
        continue;
    return insn_decode(verifier->set, &verifier->code, *address, insn);
}

static bool is_downcast(Linker *linker, RegType held, TypeRef tested) {
    if (!tested || type_is_interface(linker, tested))
        return false;
    return held == REG_ZERO ||
           (reg_is_class(held) && held != tested && type_is_subtype(linker, tested, held));
}

Visit narrow_after_instance_of(Verifier *verifier, const Insn *insn) {
    Opcode opcode = insn->info->code;
    uint32_t address = verifier->address, target = address + insn->index;
    Insn test, move;

    if ((opcode != OP_IF_EQZ && opcode != OP_IF_NEZ) || !verifier->profile->narrows_after_instance_of ||
        !step_back(verifier, &address, &test) || test.info->rule != RULE_INSTANCE_OF || test.a != insn->a ||
        test.a == test.b)
        return VISIT_APPLY_RULE;
    RegType *line = verifier->line, held = line[test.b];
    TypeRef tested = linker_type(verifier->linker, test.index);
    if (!is_downcast(verifier->linker, held, tested))
        return VISIT_APPLY_RULE;

    /* A register above 15 is moved down for the test, and is narrowed with its copy. */
    bool is_copy = step_back(verifier, &address, &move) && move.info->rule == RULE_MOVE && move.a == test.b &&
                   move.b != test.a;
    uint32_t original = is_copy ? move.b : test.b;
    line[test.b] = line[original] = opcode == OP_IF_NEZ ? tested : held;
    bool flows = branch_to(verifier, target);
    line[test.b] = line[original] = opcode == OP_IF_NEZ ? held : tested;
    return flows ? VISIT_FALL_THROUGH : VISIT_END_PATH;
}
