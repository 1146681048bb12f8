/* The checks that cover all of a method, dead code too. They decode it into steps, and mark those. */
#include "optimizer/verify/walk.h"

enum { MAX_LIST_REGISTERS = 5, LONGEST_LOOSE_TABLE = 65535 };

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

static inline bool starts_instruction(const Verifier *verifier, uint32_t address) {
    return address < verifier->code.n_units && step_at(verifier, address)->address == address;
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

/* The VM of 2.2 and 2.3 verifies code that it has rewritten itself, and so lets some of that through. */
static bool check_rewrite(Verifier *verifier, const OpcodeInfo *info) {
    const Profile *profile = verifier->profile;
    bool passes = info->code == OP_THROW_VERIFICATION_ERROR || info->code == OP_EXECUTE_INLINE_RANGE ||
                  (info->index == INDEX_FIELD && !profile->lacks_volatile_opcodes);

    if (verifier->observer || (passes && profile->loose_static_checks))
        return true;
    reject(verifier, "only an optimizer may write this instruction: the code is already quickened");
    verifier->failure.is_rewrite = true;
    return false;
}

/* How many registers the method needs for this instruction. A list may name the result slot. */
static uint32_t registers_needed(const Verifier *verifier, const Insn *insn) {
    uint32_t operands[] = {insn->a, insn->b, insn->c}, needed = 0;

    if (insn->info->format == F3RC)
        return insn->a + insn->b;
    for (uint32_t i = 0; insn->info->format == F35C && i < insn->a; i++)
        needed = MAX(needed, insn_argument(insn, i) + verifier->profile->loose_static_checks);
    for (unsigned i = 0; i < ARRAY_SIZE(operands); i++)
        needed = insn->info->spans[i] ? MAX(needed, operands[i] + insn->info->spans[i]) : needed;
    return needed;
}

/* The exact checks, for the few instructions that `looks_sound` is not sure of. */
static bool check_closely(Verifier *verifier, Step *step, const uint64_t *index_limits) {
    const Insn *insn = &step->insn;

    verifier->address = step->address;
    if (insn->info->is_rewrite && !check_rewrite(verifier, insn->info))
        return false;
    if (insn->info->format == F35C && insn->a > MAX_LIST_REGISTERS)
        return reject(verifier, "it lists %u registers, and a list holds five", insn->a);
    if (insn->index >= index_limits[insn->info->index])
        return reject(verifier, "its index %u is beyond the table that it refers to", insn->index);
    if (registers_needed(verifier, insn) <= verifier->code.n_registers)
        return true;
    step->marks |= STEP_BAD_REGISTER;
    return verifier->profile->loose_static_checks ||
           reject(verifier, "it names a register beyond the method's %u", verifier->code.n_registers);
}

/* Adding `list_bias` to a register of a list, in a byte of its own, carries out if there is no such register.
 */
static ALWAYS_INLINE bool looks_sound(const Insn *insn, uint32_t n_registers, uint32_t list_bias) {
    const uint8_t *spans = insn->info->spans;

    if (insn->info->format == F35C) {
        uint32_t even = (insn->b & 0x0f0f) | insn->c << 16, odd = insn->b >> 4 & 0x0f0f;
        return !(((even + list_bias) | (odd + list_bias)) & 0x101010) && (insn->a <= MAX_LIST_REGISTERS);
    }
    return (MAX(MAX(insn->a + spans[0], insn->b + spans[1]), insn->c + spans[2]) <= n_registers) &&
           (insn->info->format != F3RC);
}

static COLD bool reject_undecodable(Verifier *verifier, uint32_t address, const OpcodeInfo *info) {
    verifier->address = address;
    if (info->n_units)
        return reject(verifier, "it runs past the end of the code");
    return reject(verifier, "the opcode %#04x is not assigned", code_unit(&verifier->code, address) & 0xff);
}

static bool decode_steps(Verifier *verifier) {
    const uint32_t *counts = verifier->dex->counts;
    const uint64_t any = UINT64_MAX;
    const uint64_t index_limits[N_INDEX_KINDS] = {
        any, counts[DEX_STRINGS], counts[DEX_TYPES], counts[DEX_FIELDS], counts[DEX_METHODS], any, any, any,
        any};
    const Code code = verifier->code;
    const InstructionSet set = verifier->set;
    const uint32_t list_bias = (16 - MIN(code.n_registers, 16)) * 0x010101;
    uint32_t *step_numbers = verifier->step_numbers, n_steps = 0;
    Step *step = verifier->steps;

    for (uint32_t address = 0; address < code.n_units; address += step++->insn.n_units) {
        const Insn *insn = &step->insn;

        if (unlikely(!insn_decode(set, &verifier->code, address, &step->insn)))
            return reject_undecodable(verifier, address, insn->info);
        bool is_sound = looks_sound(insn, code.n_registers, list_bias) && !insn->info->is_rewrite &&
                        insn->index < index_limits[insn->info->index];
        step->flow = insn->info->flow & (uint8_t)~EDGE_THROW;
        step->marks = 0;
        if (is_sound && (insn->info->index == INDEX_FIELD || insn->info->index == INDEX_METHOD))
            resolver_prefetch_id(verifier->resolver,
                                 insn->info->index == INDEX_FIELD ? DEX_FIELDS : DEX_METHODS, insn->index);
        step->stored = NULL;
        step->address = address;
        step_numbers[address] = n_steps++;
        if (unlikely(!is_sound) && !check_closely(verifier, step, index_limits))
            return false;
    }
    *step = (Step){.address = code.n_units, .marks = STEP_NO_ENTRY};
    verifier->n_steps = n_steps;
    return true;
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

static inline bool has_static_rule(Rule rule) {
    const uint64_t rules = 1 << RULE_NOP | 1 << RULE_MOVE_EXCEPTION | 1 << RULE_GOTO | 1 << RULE_SWITCH |
                           1 << RULE_IF_EQUAL | 1 << RULE_IF_ORDER | 1 << RULE_FILL_ARRAY |
                           1 << RULE_NEW_INSTANCE | 1 << RULE_NEW_ARRAY;
    return rules >> rule & 1;
}

/* Older releases count only the branches that can close a loop. */
static bool is_looping_branch(const Verifier *verifier, const Insn *insn) {
    return verifier->makes_maps && insn->info->flow & EDGE_BRANCH &&
           insn->value < (verifier->profile->branch_gc_points == GC_BACKWARD_OR_SELF);
}

static bool mark_steps(Verifier *verifier) {
    bool all_branches = verifier->profile->branch_gc_points == GC_ALL_BRANCHES;
    unsigned gc_edges =
        verifier->makes_maps ? EDGE_THROW | EDGE_RETURN | EDGE_SWITCH | (all_branches ? EDGE_BRANCH : 0) : 0;
    uint32_t *gc_point = verifier->gc_points;

    for (Step *step = verifier->steps, *end = step + verifier->n_steps; step < end; step++) {
        const OpcodeInfo *info = step->insn.info;
        bool is_gc_point = info->flow & gc_edges;

        if (has_static_rule(info->rule)) {
            if (!check_by_rule(verifier, step))
                return false;
            is_gc_point |= !all_branches && is_looping_branch(verifier, &step->insn);
        }
        if (info->index == INDEX_FIELD || info->index == INDEX_METHOD)
            resolver_prefetch_member(verifier->resolver,
                                     info->index == INDEX_FIELD ? DEX_FIELDS : DEX_METHODS, step->insn.index);
        step->marks |= is_gc_point ? STEP_KEPT : 0;
        *gc_point = step->address;
        gc_point += is_gc_point;
    }
    verifier->n_gc_points = (uint32_t)(gc_point - verifier->gc_points);
    verifier->address = UINT32_MAX;
    return true;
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
    return decode_steps(verifier) && mark_target(verifier, 0) && mark_steps(verifier) &&
           mark_try_blocks(verifier);
}
