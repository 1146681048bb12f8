/* Array instructions. A null array passes, since the VM throws before it looks at anything else. */
#include "optimizer/verify/rules.h"

static bool need_array(Verifier *verifier, uint32_t reg) {
    RegType type = verifier->line[reg];

    return type == REG_ZERO || reg_is_array(type) || mistyped(verifier, reg, "an array");
}

bool rule_array_length(Verifier *verifier, const Insn *insn) {
    return need_array(verifier, insn->b) && assign(verifier, insn->a, REG_INT);
}

bool rule_new_array(Verifier *verifier, const Insn *insn) {
    TypeRef type;

    return need_type(verifier, insn->index, &type) && use_as_primitive(verifier, insn->b, REG_INT) &&
           assign(verifier, insn->a, type);
}

/* Dalvik checks the values against the innermost type, so `[[I` takes ints. */
bool rule_filled_array(Verifier *verifier, const Insn *insn) {
    TypeRef type;

    if (!need_type(verifier, insn->index, &type))
        return false;
    if (!type_dimensions(type))
        return reject(verifier, "%s is not an array", type_text(verifier->linker, type, TEXT_BUFFER));
    for (uint32_t i = 0; i < insn->a; i++)
        if (!use_as(verifier, insn_argument(insn, i), value_type(verifier, type_base(type))))
            return false;
    return assign(verifier, result_slot(verifier), type);
}

bool rule_fill_array(Verifier *verifier, const Insn *insn) {
    static const uint8_t widths[FIRST_CLASS_NUMBER] = {[NUMBER_Z] = 1, 1, 2, 2, 4, 4, [NUMBER_J] = 8, 8};
    RegType array = verifier->line[insn->a];
    uint32_t table = verifier->address + insn->index;

    if (array == REG_ZERO)
        return true;
    if (!reg_is_array(array) || !type_is_primitive(type_element(array)))
        return mistyped(verifier, insn->a, "an array of primitives");
    if (code_unit(&verifier->code, table) != ARRAY_DATA_TAG)
        return reject(verifier, "there is no array table at %#x", table);
    return code_unit(&verifier->code, table + 1) == widths[type_number(array)] ||
           reject(verifier, "the elements of its table are not as wide as those of %s",
                  type_text(verifier->linker, array, TEXT_BUFFER));
}

/* Sets `element` to what the array holds, and leaves it alone if the array is null. */
static bool need_elements(Verifier *verifier, const Insn *insn, RegType *element) {
    static const char *const needs[N_OPERANDS] = {
        [OPERAND_Z] = "an array of booleans",       [OPERAND_B] = "an array of bytes",
        [OPERAND_S] = "an array of shorts",         [OPERAND_C] = "an array of chars",
        [OPERAND_N] = "an array of ints or floats", [OPERAND_W] = "an array of longs or doubles",
        [OPERAND_L] = "an array of references",
    };
    RegType array = verifier->line[insn->b];
    Operand operand = insn->info->operands[0];

    if (array == REG_ZERO)
        return true;
    if (!reg_is_array(array) || !operand_moves(verifier, operand, value_type(verifier, type_element(array))))
        return mistyped(verifier, insn->b, needs[operand]);
    *element = value_type(verifier, type_element(array));
    return true;
}

bool rule_aget(Verifier *verifier, const Insn *insn) {
    Operand operand = insn->info->operands[0];
    bool follows_opcode = operand == OPERAND_W || verifier->profile->null_array_gives_opcode_type;
    RegType element = follows_opcode ? verifier->rules.of_operand[operand] : REG_ZERO;

    return need_integral(verifier, insn->c) && need_elements(verifier, insn, &element) &&
           assign(verifier, insn->a, element);
}

/* Whether the value suits the array is left to the VM. With a null value, not even the array is checked. */
static bool store_reference(Verifier *verifier, const Insn *insn) {
    RegType value = verifier->line[insn->a];

    if (value == REG_ZERO)
        return true;
    return (reg_is_class(value) || mistyped(verifier, insn->a, "an initialized object")) &&
           need_elements(verifier, insn, &(RegType){0});
}

bool rule_aput(Verifier *verifier, const Insn *insn) {
    Operand operand = insn->info->operands[0];
    RegType element = REG_UNSET;

    if (!need_integral(verifier, insn->c))
        return false;
    if (operand == OPERAND_L)
        return store_reference(verifier, insn);
    bool fits = operand != OPERAND_W ? need_fit(verifier, insn->a, operand)
                                     : !verifier->profile->loose_types || need_pair(verifier, insn->a);
    return fits && need_elements(verifier, insn, &element) &&
           (element == REG_UNSET || use_as_primitive(verifier, insn->a, element));
}
