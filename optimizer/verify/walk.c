/*
 * The data flow. The order of the walk is Dalvik's and must stay so: merging is not associative, and a
 * check that fails on an early, partial state fails the method.
 */
#include "base/bitset.h"
#include "optimizer/bounds.h"
#include "optimizer/verify/line.h"
#include "optimizer/verify/rules.h"

enum { N_WORKING_LINES = 2, RESULT_REGISTERS = 2 };

/* Returns whether the stored line of a kept step is new or has changed. */
static ALWAYS_INLINE bool store_or_merge(Verifier *verifier, const RegType *line, Step *step,
                                         uint32_t stride) {
    if (step->stored)
        return line_merge(verifier, step->stored, line, stride);
    step->stored = verifier->next_free_line;
    verifier->next_free_line += stride;
    line_copy(step->stored, line, stride);
    return true;
}

static void send_to_target(Verifier *verifier, const RegType *line, Step *target) {
    verifier->work += verifier->stride + WORK_OF_A_STEP;
    if (store_or_merge(verifier, line, target, verifier->stride))
        bitset_add(verifier->pending, (size_t)(target - verifier->steps));
}

static inline bool flow_to(Verifier *verifier, Step *target) {
    if (likely(!(target->marks & STEP_NO_ENTRY))) {
        send_to_target(verifier, verifier->line, target);
        return true;
    }
    if (target->address == verifier->code.n_units)
        return reject(verifier, "execution runs on past the end of the code");
    return reject(verifier, "it leads to the move-exception at %#x, which only an exception may reach",
                  target->address);
}

bool branch_to(Verifier *verifier, uint32_t address) {
    return flow_to(verifier, step_at(verifier, address));
}

static bool send_to_cases(Verifier *verifier, const Step *step) {
    SwitchTable table = switch_table(&verifier->code, step->address + step->insn.index);

    for (uint32_t i = 0; i < table.count; i++)
        if (!branch_to(verifier, step->address + code_u32(&verifier->code, table.targets + 2 * i)))
            return false;
    return spend(verifier, 0);
}

static bool send_to_handlers(Verifier *verifier, const Step *step) {
    Handlers handlers = handlers_at(reader_at(verifier->code.handlers, step->handler_offset));

    while (handlers_next(&handlers))
        send_to_target(verifier, verifier->line_before, step_at(verifier, handlers.address));
    return spend(verifier, 0);
}

enum { FLOW_FAILED = 1 << 8 };

/* These return the edges that the instruction turns out to have, or FLOW_FAILED. */
static unsigned flow_after_failure(const Verifier *verifier, const Step *step) {
    return verifier->defers && verifier->failure.verdict == VERDICT_DEFERRED ? step->flow & EDGE_THROW
                                                                             : FLOW_FAILED;
}

static inline unsigned apply_rule(Verifier *verifier, const Step *step, const Insn *insn) {
    return likely(rule_functions[insn->info->rule](verifier, insn)) ? step->flow
                                                                    : flow_after_failure(verifier, step);
}

static unsigned apply_with_care(Verifier *verifier, const Step *step) {
    Insn insn = step->insn;

    if (step->marks & STEP_BAD_REGISTER) {
        reject(verifier, "it names a register beyond the method's %u", verifier->code.n_registers);
        return FLOW_FAILED;
    }
    Visit visit = verifier->observer->visit(verifier->observer, verifier, &insn);
    if (visit == VISIT_APPLY_RULE)
        return apply_rule(verifier, step, &insn);
    return step->flow & (visit == VISIT_END_PATH ? EDGE_THROW : EDGE_NEXT);
}

static bool send_along_other_edges(Verifier *verifier, const Step *step, unsigned flow) {
    if (flow & EDGE_BRANCH)
        return branch_to(verifier, step->address + step->insn.index);
    if (flow & EDGE_THROW)
        return send_to_handlers(verifier, step);
    return flow & EDGE_SWITCH && send_to_cases(verifier, step);
}

/*
 * Runs from a target for as long as each instruction makes the next one pending. Moves `*cursor` to where the
 * search for pending steps goes on: past the last instruction that fell through, or to the target of a goto.
 */
static bool walk_from(Verifier *verifier, Step *start, const Step **cursor) {
    const uint32_t stride = verifier->stride;
    const bool is_observed = verifier->observer;
    RegType *line = verifier->line, *result = &line[result_slot(verifier)];
    Step *step = start;
    unsigned flow = 0;

    line_copy(line, start->stored, stride);
    for (bool goes_on = true; goes_on; step++) {
        Step *next = step + 1;

        verifier->address = step->address;
        if (step->flow & EDGE_THROW)
            line_copy(verifier->line_before, line, stride);
        flow = unlikely(is_observed || step->marks & STEP_BAD_REGISTER)
                   ? apply_with_care(verifier, step)
                   : apply_rule(verifier, step, &step->insn);
        if (!(flow & SETS_RESULT))
            result[0] = result[1] = REG_UNSET;

        goes_on = flow & EDGE_NEXT && !(next->marks & (STEP_TARGET | STEP_NO_ENTRY));
        if (goes_on)
            goes_on = !(next->marks & STEP_KEPT) || store_or_merge(verifier, line, next, stride);
        else if (flow & EDGE_NEXT && !flow_to(verifier, next))
            return false;
        if (flow & (EDGE_BRANCH | EDGE_SWITCH | EDGE_THROW | FLOW_FAILED) &&
            !send_along_other_edges(verifier, step, flow))
            return false;
        if (step == start)
            bitset_remove(verifier->pending, (size_t)(start - verifier->steps));
    }

    const Step *last = step - 1;
    if (flow & (EDGE_NEXT | EDGE_BRANCH))
        *cursor = flow & EDGE_NEXT ? step : step_at(verifier, last->address + last->insn.index);
    else if (last != start)
        *cursor = last;
    return spend(verifier, (uint64_t)(step - start) * (stride + WORK_OF_A_STEP));
}

static bool make_entry_line(Verifier *verifier) {
    const Code *code = &verifier->code;
    Proto proto = dex_proto(verifier->dex, member_id(verifier->method).type);
    uint32_t first = code->n_registers - MIN(code->n_ins, code->n_registers), reg = first;

    memset(verifier->line, 0, verifier->stride * sizeof(RegType));
    if (!(verifier->method->flags & ACC_STATIC)) {
        bool awaits_constructor = verifier->method->is_init && verifier->class->super;
        verifier->line[reg++] = awaits_constructor ? REG_UNINITIALIZED_THIS : class_type(verifier->class);
    }
    for (uint32_t i = 0; i < proto.parameters.count && reg <= code->n_registers; i++) {
        RegType type = signature_type(verifier, type_list_at(proto.parameters, i));
        assign(verifier, reg, type);
        reg += reg_is_low_half(type) ? 2 : 1;
    }
    verifier->return_type = signature_type(verifier, proto.return_type);
    return (reg == code->n_registers && reg - first == code->n_ins) ||
           reject(verifier, "its code takes %u words of arguments, which does not fit its signature",
                  code->n_ins);
}

static bool allocate_lines(Verifier *verifier) {
    uint64_t n_lines = N_WORKING_LINES + (uint64_t)verifier->n_targets + verifier->n_gc_points;
    size_t pending_size = align_up(bitset_words(verifier->n_steps) * sizeof(uint64_t), sizeof(Lanes));

    verifier->stride = (uint32_t)align_up(verifier->code.n_registers + RESULT_REGISTERS, LINE_LANES);
    if (n_lines * verifier->stride > MAX_METHOD_CELLS)
        return verifier_past_limit(verifier, "registers × instructions");
    uint8_t *memory = verifier_reserve(verifier, &verifier->line_memory,
                                       pending_size + (size_t)n_lines * verifier->stride * sizeof(RegType));
    if (!memory)
        return false;
    verifier->pending = memset(memory, 0, pending_size);
    verifier->line = (void *)(memory + pending_size);
    verifier->line_before = verifier->line + verifier->stride;
    verifier->next_free_line = verifier->line_before + verifier->stride;
    return true;
}

bool walk_method(Verifier *verifier) {
    Step *steps = verifier->steps;
    uint32_t end = verifier->n_steps;

    if (!allocate_lines(verifier) || !make_entry_line(verifier))
        return false;
    send_to_target(verifier, verifier->line, steps);
    for (const Step *cursor = steps;;) {
        size_t start = bitset_next(verifier->pending, end, (size_t)(cursor - steps));
        if (start == end) {
            verifier->work += end / 64;
            cursor = steps;
            start = bitset_next(verifier->pending, end, 0);
        }
        if (start == end)
            return true;
        if (!walk_from(verifier, &steps[start], &cursor))
            return false;
    }
}
