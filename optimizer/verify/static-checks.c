/* The checks that cover all of a method, dead code too. They also mark its targets. */
#include "optimizer/verify/walk.h"

enum { LONGEST_LOOSE_TABLE = 65535 };

bool for_each_handler(Verifier *verifier, HandlerVisitor *visit, void *context) {
    Reader reader = reader_at(verifier->code.handlers, 0);

    for (uint32_t n_lists = reader_uleb(&reader); n_lists && !reader.failed; n_lists--) {
        Handlers handlers = handlers_at(reader);
        while (handlers_next(&handlers))
            if (!spend(verifier, WORK_OF_A_STEP / 4) || !visit(verifier, &handlers, context))
                return false;
        reader = handlers.reader;
    }
    return true;
}

static inline bool mark_target(Verifier *verifier, uint32_t address) {
    if (unlikely(!starts_instruction(verifier, address)))
        return reject(verifier, "no instruction starts at the target %#x", address);

    Step *target = step_at(verifier, address);
    verifier->n_targets += !(target->marks & STEP_TARGET);
    target->marks |= STEP_TARGET | STEP_KEPT;
    return true;
}

static bool check_table_bounds(Verifier *verifier, uint32_t table, uint16_t tag) {
    const Code *code = &verifier->code;

    if (table >= code->n_units || table + 2 >= code->n_units)
        return reject(verifier, "its table at %#x lies outside the code", table);
    if (table % 2)
        return reject(verifier, "its table at %#x is not aligned", table);
    if (tag != ARRAY_DATA_TAG && code_unit(code, table) != tag)
        return reject(verifier, "there is no switch table of its kind at %#x", table);
    uint32_t width = table_width(code, table, tag);
    return (width && width <= code->n_units - table) ||
           reject(verifier, "its table at %#x runs past the end of the code", table);
}

static bool check_switch_table(Verifier *verifier, uint32_t address, uint16_t tag) {
    const Code *code = &verifier->code;

    if (!check_table_bounds(verifier, address, tag))
        return false;
    SwitchTable table = switch_table(code, address);
    for (uint32_t i = 0; i < table.count; i++) {
        if (tag == SPARSE_SWITCH_TAG && i &&
            (int32_t)code_u32(code, address + 2 * i) >= (int32_t)code_u32(code, address + 2 + 2 * i))
            return reject(verifier, "the keys of its table do not ascend");
        if (!mark_target(verifier, verifier->address + code_u32(code, table.targets + 2 * i)))
            return false;
    }
    return spend(verifier, (uint64_t)table.count * WORK_OF_A_STEP / 4);
}

static bool check_switch(Verifier *verifier, const Insn *insn) {
    uint16_t tag = insn->info->code == OP_PACKED_SWITCH ? PACKED_SWITCH_TAG : SPARSE_SWITCH_TAG;
    int32_t truncated = (int16_t)insn->value;

    if (verifier->profile->truncates_switch_offset && truncated != insn->value &&
        !check_switch_table(verifier, verifier->address + (uint32_t)truncated, tag))
        return false;
    return check_switch_table(verifier, verifier->address + insn->index, tag);
}

static bool check_allocated_type(Verifier *verifier, uint32_t type, char letter) {
    const char *descriptor = dex_descriptor(verifier->dex, type);

    return *descriptor == letter ||
           reject(verifier, "%.250s is not %s", descriptor, letter == 'L' ? "a class" : "an array");
}

static bool check_by_rule(Verifier *verifier, Step *step) {
    const Insn *insn = &step->insn;

    verifier->address = step->address;
    if (insn->info->flow & EDGE_BRANCH)
        return (likely(insn->value) || insn->info->code == OP_GOTO_32 ||
                reject(verifier, "only goto/32 may branch to itself")) &&
               mark_target(verifier, step->address + insn->index);
    switch (insn->info->rule) {
    case RULE_MOVE_EXCEPTION:
        step->marks |= STEP_NO_ENTRY;
        return true;
    case RULE_SWITCH:
        return check_switch(verifier, insn);
    case RULE_FILL_ARRAY:
        return check_table_bounds(verifier, step->address + insn->index, ARRAY_DATA_TAG);
    case RULE_NEW_INSTANCE:
        if (!verifier->method->is_init)
            verifier->site_zero = MIN(verifier->site_zero, step->address);
        return check_allocated_type(verifier, insn->index, 'L');
    case RULE_NEW_ARRAY:
        return check_allocated_type(verifier, insn->index, '[');
    default:
        return insn->n_units <= LONGEST_LOOSE_TABLE || !verifier->profile->loose_static_checks ||
               reject(verifier, "the table is longer than %d units", LONGEST_LOOSE_TABLE);
    }
}

static bool mark_handler(Verifier *verifier, const Handlers *handler, void *context UNUSED) {
    return mark_target(verifier, handler->address);
}

static bool mark_try_blocks(Verifier *verifier) {
    const Code *code = &verifier->code;

    for (uint32_t i = 0; i < code->n_tries; i++) {
        TryItem try = code_try(code, i);
        if (try.n_units == 0 || !starts_instruction(verifier, try.start))
            return reject(verifier, "the try block at %#x is empty or starts inside an instruction",
                          try.start);
        uint32_t end = MIN(try.start + try.n_units, code->n_units);
        for (Step *step = step_at(verifier, try.start); step->address < end; step++) {
            step->flow = step->insn.info->flow;
            step->handler_offset = (uint16_t)try.handler_offset;
        }
    }
    return !code->n_tries || for_each_handler(verifier, mark_handler, NULL);
}

bool check_statically(Verifier *verifier) {
    verifier->site_zero = UINT32_MAX;
    verifier->n_targets = 0;
    if (!decode_steps(verifier) || !mark_target(verifier, 0))
        return false;
    for (Step **step = verifier->special_steps; *step; step++)
        if (!check_by_rule(verifier, *step))
            return false;
    verifier->address = UINT32_MAX;
    return mark_try_blocks(verifier);
}
