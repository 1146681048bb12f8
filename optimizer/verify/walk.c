/*
 * The data flow. The order of the walk is Dalvik's and must stay so: merging is not associative, and a
 * check that fails on an early, partial state fails the method.
 */
#include "base/bitset.h"
#include "optimizer/bounds.h"
#include "optimizer/verify/line.h"
#include "optimizer/verify/rules.h"

enum { N_WORKING_LINES = 2, RESULT_REGISTERS = 2 };

/* Returns whether the stored line of a kept address is new or has changed. */
static ALWAYS_INLINE bool store_or_merge(Verifier *verifier, const RegType *line, uint32_t address) {
    if (has_stored_line(verifier, address))
        return line_merge(verifier->linker, stored_line(verifier, address), line, verifier->stride);
    verifier->places[address] |= verifier->n_lines++ << PLACE_LINE_SHIFT;
    line_copy(stored_line(verifier, address), line, verifier->stride);
    return true;
}

static void send_to_target(Verifier *verifier, const RegType *line, uint32_t target) {
    verifier->work += verifier->stride + WORK_OF_A_STEP;
    if (store_or_merge(verifier, line, target))
        bitset_add(verifier->pending, target);
}

static inline bool may_flow_to(Verifier *verifier, uint32_t address) {
    if (unlikely(address >= verifier->code.n_units))
        return reject(verifier, "execution runs on past the end of the code");
    return likely(verifier->code.units[2 * (size_t)address] != OP_MOVE_EXCEPTION) ||
           reject(verifier, "it leads to the move-exception at %#x, which only an exception may reach",
                  address);
}

bool branch_to(Verifier *verifier, uint32_t target) {
    if (!may_flow_to(verifier, target))
        return false;
    send_to_target(verifier, verifier->line, target);
    return true;
}

static bool send_to_cases(Verifier *verifier, uint32_t table_address) {
    SwitchTable table = switch_table(&verifier->code, table_address);

    for (uint32_t i = 0; i < table.count; i++)
        if (!branch_to(verifier, verifier->address + code_u32(&verifier->code, table.targets + 2 * i)))
            return false;
    return spend(verifier, 0);
}

static TryItem covering_try(const Code *code, uint32_t address) {
    uint32_t low = 0;

    for (uint32_t high = code->n_tries; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(code_try(code, middle).start <= address ? &low : &high) = middle;
    }
    return code_try(code, low);
}

static bool send_to_handlers(Verifier *verifier) {
    Handlers handlers = code_handlers(&verifier->code, covering_try(&verifier->code, verifier->address));

    while (handlers_next(&handlers))
        send_to_target(verifier, verifier->line_before, handlers.address);
    return spend(verifier, 0);
}

static bool goes_on_after_failure(const Verifier *verifier) {
    return verifier->defers && verifier->failure.verdict == VERDICT_DEFERRED;
}

/* Applies the rule, and takes from `flow` the edges that the instruction turns out not to have. */
static ALWAYS_INLINE bool apply(Verifier *verifier, Insn *insn, uint32_t place, unsigned *flow) {
    if (unlikely(place & PLACE_BAD_REGISTER))
        return reject(verifier, "it names a register beyond the method's %u", verifier->code.n_registers);
    Visit visit = unlikely(verifier->observer) ? verifier->observer->visit(verifier->observer, verifier, insn)
                                               : VISIT_APPLY_RULE;
    if (visit != VISIT_APPLY_RULE) {
        *flow &= visit == VISIT_END_PATH ? EDGE_THROW : EDGE_NEXT;
    } else if (unlikely(!rule_functions[insn->info->rule](verifier, insn))) {
        *flow &= EDGE_THROW;
        return goes_on_after_failure(verifier);
    }
    RegType *result = &verifier->line[result_slot(verifier)],
            kept = *flow & SETS_RESULT ? UINT32_MAX : REG_UNSET;
    result[0] &= kept;
    result[1] &= kept;
    return true;
}

/* Returns whether the next instruction is to be taken at once, with the current line. */
static ALWAYS_INLINE bool fall_through(Verifier *verifier, uint32_t next) {
    uint32_t place = verifier->places[next];

    verifier->cursor = next;
    if (place & PLACE_TARGET) {
        send_to_target(verifier, verifier->line, next);
        return false;
    }
    return !(place & PLACE_KEPT) || store_or_merge(verifier, verifier->line, next);
}

static ALWAYS_INLINE bool send_along_other_edges(Verifier *verifier, const Insn *insn, unsigned flow) {
    uint32_t target = verifier->address + insn->index;

    if (flow & EDGE_BRANCH) {
        verifier->cursor = flow & EDGE_NEXT ? verifier->cursor : target;
        return branch_to(verifier, target);
    }
    return flow & EDGE_SWITCH ? send_to_cases(verifier, target) : send_to_handlers(verifier);
}

/* Runs from a target for as long as each instruction makes the next one pending. */
static bool walk_from(Verifier *verifier, uint32_t start) {
    uint32_t address = start, n_steps = 0;
    Insn insn;

    line_copy(verifier->line, stored_line(verifier, start), verifier->stride);
    for (bool goes_on = true; goes_on; address += insn.n_units) {
        uint32_t place = verifier->places[address];
        verifier->address = address;
        insn_decode(verifier->set, &verifier->code, address, &insn);

        unsigned flow = insn.info->flow & (place & PLACE_IN_TRY ? ~0u : ~(unsigned)EDGE_THROW);
        if (flow & EDGE_THROW)
            line_copy(verifier->line_before, verifier->line, verifier->stride);
        if (!apply(verifier, &insn, place, &flow) ||
            (flow & EDGE_NEXT && !may_flow_to(verifier, address + insn.n_units)))
            return false;
        goes_on = flow & EDGE_NEXT && fall_through(verifier, address + insn.n_units);
        if (flow & (EDGE_BRANCH | EDGE_SWITCH | EDGE_THROW) && !send_along_other_edges(verifier, &insn, flow))
            return false;
        if (n_steps++ == 0)
            bitset_remove(verifier->pending, start);
    }
    return spend(verifier, (uint64_t)n_steps * (verifier->stride + WORK_OF_A_STEP));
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

    verifier->stride = (uint32_t)align_up(verifier->code.n_registers + RESULT_REGISTERS, LINE_LANES);
    if (n_lines * verifier->stride > MAX_METHOD_CELLS)
        return verifier_past_limit(verifier, "registers × instructions");
    verifier->line =
        (void *)buffer_reserve(&verifier->line_memory, (size_t)n_lines * verifier->stride * sizeof(RegType));
    if (!verifier->line)
        return verifier_out_of_memory(verifier);
    verifier->line_before = verifier->line + verifier->stride;
    verifier->n_lines = N_WORKING_LINES;
    return true;
}

bool walk_method(Verifier *verifier) {
    uint32_t end = verifier->code.n_units;

    if (!allocate_lines(verifier) || !make_entry_line(verifier))
        return false;
    send_to_target(verifier, verifier->line, 0);
    for (verifier->cursor = 0;;) {
        size_t start = bitset_next(verifier->pending, end, verifier->cursor);
        if (start == end) {
            verifier->work += end / 64;
            verifier->cursor = 0;
            start = bitset_next(verifier->pending, end, 0);
        }
        if (start == end)
            return true;
        if (!walk_from(verifier, (uint32_t)start))
            return false;
    }
}
