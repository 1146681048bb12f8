/* The checks that cover all of a method, dead code too. They also mark its targets and GC points. */
#include "optimizer/verify/walk.h"

enum { MAX_LIST_REGISTERS = 5, LONGEST_LOOSE_TABLE = 65535 };

typedef struct Scan {
    Verifier *verifier;
    uint64_t index_limits[N_INDEX_KINDS];
    uint32_t n_dangling; /* targets not yet known to start an instruction */
    uint8_t gc_edges;
    int32_t gc_branches_below; /* the offsets of the branches that count, where not all do */
} Scan;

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

static bool mark_target(Scan *scan, uint32_t target) {
    Verifier *verifier = scan->verifier;

    if (unlikely(target >= verifier->code.n_units))
        return reject(verifier, "its target %#x lies outside the code", target);
    uint32_t place = verifier->places[target];
    scan->n_dangling += !(place & (PLACE_TARGET | PLACE_START));
    verifier->n_targets += !(place & PLACE_TARGET);
    verifier->places[target] = place | PLACE_TARGET | PLACE_KEPT;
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

static bool check_switch_table(Scan *scan, uint32_t address, uint16_t tag) {
    Verifier *verifier = scan->verifier;
    const Code *code = &verifier->code;

    if (!check_table_bounds(verifier, address, tag))
        return false;
    SwitchTable table = switch_table(code, address);
    for (uint32_t i = 0; i < table.count; i++) {
        if (tag == SPARSE_SWITCH_TAG && i &&
            (int32_t)code_u32(code, address + 2 * i) >= (int32_t)code_u32(code, address + 2 + 2 * i))
            return reject(verifier, "the keys of its table do not ascend");
        if (!mark_target(scan, verifier->address + code_u32(code, table.targets + 2 * i)))
            return false;
    }
    return spend(verifier, (uint64_t)table.count * WORK_OF_A_STEP / 4);
}

static bool check_switch(Scan *scan, Insn insn) {
    Verifier *verifier = scan->verifier;
    uint16_t tag = insn.info->code == OP_PACKED_SWITCH ? PACKED_SWITCH_TAG : SPARSE_SWITCH_TAG;
    int32_t truncated = (int16_t)insn.value;

    if (verifier->profile->truncates_switch_offset && truncated != insn.value &&
        !check_switch_table(scan, verifier->address + (uint32_t)truncated, tag))
        return false;
    return check_switch_table(scan, verifier->address + insn.index, tag);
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

static bool check_uncommon(Scan *scan, Insn insn) {
    Verifier *verifier = scan->verifier;

    switch (insn.info->rule) {
    case RULE_NOP:
        return insn.n_units <= LONGEST_LOOSE_TABLE || !verifier->profile->loose_static_checks ||
               reject(verifier, "the table is longer than %d units", LONGEST_LOOSE_TABLE);
    case RULE_SWITCH:
        return check_switch(scan, insn);
    case RULE_FILL_ARRAY:
        return check_table_bounds(verifier, verifier->address + insn.index, ARRAY_DATA_TAG);
    case RULE_NEW_INSTANCE:
        if (!verifier->method->is_init)
            verifier->site_zero = MIN(verifier->site_zero, verifier->address);
        return check_allocated_type(verifier, insn.index, 'L');
    default:
        return check_allocated_type(verifier, insn.index, '[');
    }
}

static inline bool is_uncommon(Rule rule) {
    const uint64_t rules = 1 << RULE_NOP | 1 << RULE_SWITCH | 1 << RULE_FILL_ARRAY | 1 << RULE_NEW_INSTANCE |
                           1 << RULE_NEW_ARRAY;
    return rules >> rule & 1;
}

/* How many registers the method needs for this instruction. A list may name the result slot. */
static ALWAYS_INLINE uint32_t registers_needed(const Verifier *verifier, const Insn *insn) {
    const uint8_t *spans = insn->info->spans;
    uint32_t a = spans[0] ? insn->a + spans[0] : 0, b = spans[1] ? insn->b + spans[1] : 0;
    uint32_t c = spans[2] ? insn->c + spans[2] : 0, needed = MAX(a, MAX(b, c));

    if (insn->info->format == F3RC && insn->info->rule != RULE_OBJECT_INIT)
        return insn->b + insn->a;
    if (insn->info->format == F35C) {
        uint32_t list = (insn->b | insn->c << 16) & ((1u << 4 * MIN(insn->a, MAX_LIST_REGISTERS)) - 1);
        for (unsigned i = 0; i < MAX_LIST_REGISTERS; i++, list >>= 4)
            needed = MAX(needed, list & 0xf);
        needed += verifier->profile->loose_static_checks && insn->a;
    }
    return needed;
}

static COLD bool note_bad_register(Verifier *verifier) {
    verifier->places[verifier->address] |= PLACE_BAD_REGISTER;
    return verifier->profile->loose_static_checks ||
           reject(verifier, "it names a register beyond the method's %u", verifier->code.n_registers);
}

static ALWAYS_INLINE bool check_operands(Scan *scan, const Insn *insn) {
    Verifier *verifier = scan->verifier;
    const OpcodeInfo *info = insn->info;

    if (unlikely(info->is_rewrite) && !check_rewrite(verifier, info))
        return false;
    if (unlikely((info->format == F35C) & (insn->a > MAX_LIST_REGISTERS)))
        return reject(verifier, "it lists %u registers, and a list holds five", insn->a);
    if (unlikely(registers_needed(verifier, insn) > verifier->code.n_registers) &&
        !note_bad_register(verifier))
        return false;
    if (unlikely(insn->index >= scan->index_limits[info->index]))
        return reject(verifier, "its index %u is beyond the table that it refers to", insn->index);
    if (info->flow & EDGE_BRANCH) {
        if (unlikely(insn->value == 0) && info->code != OP_GOTO_32)
            return reject(verifier, "only goto/32 may branch to itself");
        return mark_target(scan, verifier->address + insn->index);
    }
    return likely(!is_uncommon(info->rule)) || check_uncommon(scan, *insn);
}

static ALWAYS_INLINE bool is_gc_point(const Scan *scan, const Insn *insn) {
    return (insn->info->flow & scan->gc_edges) |
           ((insn->info->flow & EDGE_BRANCH) & -(insn->value < scan->gc_branches_below));
}

static bool scan_instructions(Scan *scan) {
    Verifier *verifier = scan->verifier;
    const Code code = verifier->code;
    uint32_t n_gc_points = 0;
    Insn insn;

    for (uint32_t address = 0; address < code.n_units; address += insn.n_units) {
        verifier->address = address;
        if (unlikely(!insn_decode(verifier->set, &code, address, &insn)))
            return insn.info->n_units ? reject(verifier, "it runs past the end of the code")
                                      : reject(verifier, "the opcode %#04x is not assigned",
                                               code_unit(&code, address) & 0xff);

        bool gc_point = is_gc_point(scan, &insn);
        scan->n_dangling -= (verifier->places[address] & PLACE_TARGET) != 0;
        verifier->places[address] |= PLACE_START | (gc_point ? PLACE_KEPT : 0);
        verifier->gc_points[n_gc_points] = address;
        n_gc_points += gc_point;
        if (!check_operands(scan, &insn))
            return false;
    }
    verifier->n_gc_points = n_gc_points;
    verifier->address = UINT32_MAX;
    return true;
}

static bool mark_handler(Verifier *verifier UNUSED, const Handlers *handler, void *scan) {
    return mark_target(scan, handler->address);
}

static bool check_try_blocks(Scan *scan) {
    Verifier *verifier = scan->verifier;
    const Code *code = &verifier->code;

    for (uint32_t i = 0; i < code->n_tries; i++) {
        TryItem try = code_try(code, i);
        if (try.n_units == 0 || try.start >= code->n_units || !(verifier->places[try.start] & PLACE_START))
            return reject(verifier, "the try block at %#x is empty or starts inside an instruction",
                          try.start);
        for (uint32_t address = try.start; address < MIN(try.start + try.n_units, code->n_units); address++)
            verifier->places[address] |= PLACE_IN_TRY;
    }
    return !code->n_tries || for_each_handler(verifier, mark_handler, scan);
}

static COLD bool reject_dangling_target(Verifier *verifier) {
    uint32_t address = 0;

    while ((verifier->places[address] & (PLACE_TARGET | PLACE_START)) != PLACE_TARGET)
        address++;
    return reject(verifier, "a branch or handler leads to %#x, inside an instruction", address);
}

bool check_statically(Verifier *verifier) {
    const uint32_t *counts = verifier->dex->counts;
    const uint64_t any = UINT64_MAX;
    Scan scan = {
        .verifier = verifier,
        .index_limits = {any, counts[DEX_STRINGS], counts[DEX_TYPES], counts[DEX_FIELDS], counts[DEX_METHODS],
                         any, any, any, any},
        .gc_branches_below = INT32_MIN,
    };

    if (verifier->makes_maps) {
        scan.gc_edges = EDGE_THROW | EDGE_RETURN | EDGE_SWITCH;
        scan.gc_edges |= verifier->profile->branch_gc_points == GC_ALL_BRANCHES ? EDGE_BRANCH : 0;
        scan.gc_branches_below = verifier->profile->branch_gc_points == GC_BACKWARD_OR_SELF;
    }
    verifier->site_zero = UINT32_MAX;
    verifier->n_targets = 0;
    if (!mark_target(&scan, 0) || !scan_instructions(&scan) || !check_try_blocks(&scan))
        return false;
    return scan.n_dangling == 0 || reject_dangling_target(verifier);
}
