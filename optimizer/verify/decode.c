/* Decoding a method into steps, with the checks that need no look at any other instruction. */
#include "optimizer/verify/walk.h"

enum { MAX_LIST_REGISTERS = 5 };

typedef struct Scan {
    uint64_t index_limits[N_INDEX_KINDS];
    uint32_t n_registers;
    uint32_t
        list_bias; /* added to a listed register in a byte of its own, it carries if there is no such one */
    unsigned gc_edges;
    int32_t gc_branches_below; /* older releases count only the branches that can close a loop */
} Scan;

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
        return insn->a || !verifier->profile->loose_static_checks ? insn->a + insn->b : 0;
    for (uint32_t i = 0; insn->info->format == F35C && i < insn->a; i++)
        needed = MAX(needed, insn_argument(insn, i) + verifier->profile->loose_static_checks);
    for (unsigned i = 0; i < ARRAY_SIZE(operands); i++)
        needed = insn->info->spans[i] ? MAX(needed, operands[i] + insn->info->spans[i]) : needed;
    return needed;
}

static bool check_operands(Verifier *verifier, const Scan *scan, Step *step) {
    const Insn *insn = &step->insn;

    if (insn->info->is_rewrite && !check_rewrite(verifier, insn->info))
        return false;
    if (insn->info->format == F35C && insn->a > MAX_LIST_REGISTERS)
        return reject(verifier, "it lists %u registers, and a list holds five", insn->a);
    if (insn->index >= scan->index_limits[insn->info->index])
        return reject(verifier, "its index %u is beyond the table that it refers to", insn->index);
    if (registers_needed(verifier, insn) <= verifier->code.n_registers)
        return true;
    step->marks |= STEP_BAD_REGISTER;
    return verifier->profile->loose_static_checks ||
           reject(verifier, "it names a register beyond the method's %u", verifier->code.n_registers);
}

static ALWAYS_INLINE bool looks_sound(const Scan *scan, Format format, const Insn *insn) {
    Layout layout = format_layout(format);
    const uint8_t *spans = insn->info->spans;

    if (insn->info->is_rewrite || (layout.is_index && insn->index >= scan->index_limits[insn->info->index]))
        return false;
    if (format == F35C) {
        uint32_t even = (insn->b & 0x0f0f) | insn->c << 16, odd = insn->b >> 4 & 0x0f0f;
        return insn->a <= MAX_LIST_REGISTERS &&
               !(((even + scan->list_bias) | (odd + scan->list_bias)) & 0x101010);
    }
    if (format == F3RC)
        return insn->a + insn->b <= scan->n_registers;
    return (!layout.a.size || insn->a + spans[0] <= scan->n_registers) &&
           (!layout.b.size || insn->b + spans[1] <= scan->n_registers) &&
           (!layout.c.size || insn->c + spans[2] <= scan->n_registers);
}

/* Returns the width, or 0 if the instruction needs `decode_closely`. */
static ALWAYS_INLINE uint32_t decode_as(const Scan *scan, Format format, const OpcodeInfo *info,
                                        uint64_t word, Step *step) {
    insn_unpack(info, format, word, &step->insn);
    if (unlikely((format == F10X && info->rule <= RULE_NOP) || !looks_sound(scan, format, &step->insn)))
        return 0;
    return format_layout(format).n_units;
}

/* A copy of the work for each format, in which the layout is constant. */
static ALWAYS_INLINE uint32_t decode_quickly(const Scan *scan, const OpcodeInfo *info, uint64_t word,
                                             Step *step) {
    switch (info->format) {
#define X(format, ...) \
    case format:       \
        return decode_as(scan, format, info, word, step);
        FORMATS(X)
#undef X
    default:
        __builtin_unreachable();
    }
}

static __attribute__((noinline)) bool decode_closely(Verifier *verifier, const Scan *scan, Step *step) {
    verifier->address = step->address;
    if (insn_decode(verifier->set, &verifier->code, step->address, &step->insn))
        return check_operands(verifier, scan, step);
    if (step->insn.info->n_units)
        return reject(verifier, "it runs past the end of the code");
    return reject(verifier, "the opcode %#04x is not assigned",
                  code_unit(&verifier->code, step->address) & 0xff);
}

static inline bool has_static_rule(Rule rule) {
    const uint64_t rules = 1 << RULE_NOP | 1 << RULE_MOVE_EXCEPTION | 1 << RULE_GOTO | 1 << RULE_SWITCH |
                           1 << RULE_IF_EQUAL | 1 << RULE_IF_ORDER | 1 << RULE_FILL_ARRAY |
                           1 << RULE_NEW_INSTANCE | 1 << RULE_NEW_ARRAY;
    return rules >> rule & 1;
}

static Scan scan_for(const Verifier *verifier) {
    const uint32_t *counts = verifier->dex->counts, n_registers = verifier->code.n_registers;
    const uint64_t any = UINT64_MAX;
    BranchGcPoints branches = verifier->profile->branch_gc_points;

    return (Scan){
        .index_limits = {any, counts[DEX_STRINGS], counts[DEX_TYPES], counts[DEX_FIELDS], counts[DEX_METHODS],
                         any, any, any, any},
        .n_registers = n_registers,
        .list_bias = (16 - MIN(n_registers, 16)) * 0x010101,
        .gc_edges = verifier->makes_maps ? EDGE_THROW | EDGE_RETURN | EDGE_SWITCH | EDGE_BRANCH : 0,
        .gc_branches_below = branches == GC_ALL_BRANCHES ? INT32_MAX : branches == GC_BACKWARD_OR_SELF,
    };
}

bool decode_steps(Verifier *verifier) {
    const Scan scan = scan_for(verifier);
    const Code *code = &verifier->code;
    const uint32_t end = code->n_units;
    Step *step = verifier->steps, **gc_point = verifier->gc_points, **special = verifier->special_steps;

    for (uint32_t address = 0, width; address < end; address += width, step++) {
        uint64_t word = insn_load(code, address);

        step->address = address;
        step->stored = NULL;
        step->marks = 0;
        width = decode_quickly(&scan, &verifier->set.opcodes[(uint8_t)word], word, step);
        if (unlikely(width - 1 >= end - address)) {
            if (!decode_closely(verifier, &scan, step))
                return false;
            width = step->insn.n_units;
        }
        const OpcodeInfo *info = step->insn.info;
        unsigned edges = info->flow & scan.gc_edges &
                         (step->insn.value < scan.gc_branches_below ? ~0u : ~(unsigned)EDGE_BRANCH);
        verifier->step_by_address[address] = *gc_point = *special = step;
        step->flow = info->flow & (uint8_t)~EDGE_THROW;
        step->marks |= edges ? STEP_KEPT : 0;
        gc_point += edges != 0;
        special += has_static_rule(info->rule);
    }
    *step = (Step){.address = end, .marks = STEP_NO_ENTRY};
    *special = NULL;
    verifier->n_steps = (uint32_t)(step - verifier->steps);
    verifier->n_gc_points = (uint32_t)(gc_point - verifier->gc_points);
    return true;
}
