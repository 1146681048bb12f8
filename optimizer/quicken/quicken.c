#include "optimizer/quicken/quicken.h"

/* The instruction at hand. */
typedef struct Site {
    Quickener *quickener;
    const Profile *profile;
    const Class *class;
    const Dex *dex;
    const uint8_t *at;
    const Insn *insn;
} Site;

enum { NARROW, WIDE, REFERENCE, N_WIDTHS };

static inline void patch(const Site *site, uint32_t marks, unsigned first_unit, uint32_t index) {
    BUFFER_PUSH(&site->quickener->patches, Patch, dex_offset_of(site->dex, site->at) | marks,
                (uint16_t)first_unit, (uint16_t)index);
}

static inline void set_opcode(const Site *site, unsigned opcode) {
    if (insn_is_jumbo(site->insn))
        patch(site, PATCH_KEEPS_INDEX, (unsigned)jumbo_selector(opcode) << 8 | OP_JUMBO, 0);
    else
        patch(site, PATCH_KEEPS_INDEX, (unsigned)site->at[1] << 8 | opcode, 0);
}

static inline void set_opcode_and_index(const Site *site, unsigned opcode, uint32_t index) {
    patch(site, 0, (unsigned)site->at[1] << 8 | opcode, index);
}

static inline const Member *resolve(const Site *site) {
    Lookup lookup = lookup_for_rule(site->insn->info->rule);

    if (unlikely(site->insn->index >= site->dex->counts[lookup_table(lookup)]))
        return NULL;
    return resolve_member(site->quickener->resolver, site->class, lookup, site->insn->index, &(Miss){0});
}

static void rewrite_field_access(const Site *site) {
    static const uint8_t volatile_opcodes[][N_WIDTHS] = {
        {OP_IGET_VOLATILE, OP_IGET_WIDE_VOLATILE, OP_IGET_OBJECT_VOLATILE},
        {OP_IPUT_VOLATILE, OP_IPUT_WIDE_VOLATILE, OP_IPUT_OBJECT_VOLATILE},
        {OP_SGET_VOLATILE, OP_SGET_WIDE_VOLATILE, OP_SGET_OBJECT_VOLATILE},
        {OP_SPUT_VOLATILE, OP_SPUT_WIDE_VOLATILE, OP_SPUT_OBJECT_VOLATILE},
    };
    const OpcodeInfo *info = site->insn->info;
    unsigned width = info->operands[0] == OPERAND_W   ? WIDE
                     : info->operands[0] == OPERAND_L ? REFERENCE
                                                      : NARROW;
    bool has_quick_form = info->rule <= RULE_IPUT && !insn_is_jumbo(site->insn);
    bool has_volatile_form =
        !site->profile->lacks_volatile_opcodes && (width == WIDE || site->quickener->multiprocessor);

    /* What cannot be rewritten is not resolved, and so leaves the memo alone. */
    const Member *field = has_quick_form || has_volatile_form ? resolve(site) : NULL;
    if (!field || (field->place > UINT16_MAX && site->profile->volatile_needs_small_offset))
        return;
    if (field->flags & ACC_VOLATILE && has_volatile_form)
        set_opcode(site, volatile_opcodes[info->rule - RULE_IGET][width]);
    else if (has_quick_form && field->place <= UINT16_MAX)
        set_opcode_and_index(site, (info->rule == RULE_IGET ? OP_IGET_QUICK : OP_IPUT_QUICK) + width,
                             field->place);
}

static inline bool is_range(const Site *site) {
    return site->insn->info->format == F3RC;
}

static bool try_inlining(const Site *site, const Member *method) {
    int position = inlines_find(site->quickener->inlines, method);

    if (position != NOT_INLINE)
        set_opcode_and_index(site, OP_EXECUTE_INLINE + is_range(site), (uint32_t)position);
    return position != NOT_INLINE;
}

static void rewrite_object_init(const Site *site) {
    if (site->profile->has_direct_empty) {
        if (!is_range(site))
            set_opcode(site, OP_INVOKE_OBJECT_INIT_RANGE);
    } else if (is_range(site)) {
        set_opcode(site, OP_INVOKE_OBJECT_INIT_RANGE);
    } else {
        patch(site, PATCH_KEEPS_INDEX, 1 << 8 | OP_INVOKE_OBJECT_INIT_RANGE, 0);
    }
}

/* Returns false if the work on the class is to end here. */
static bool rewrite_call(const Site *site) {
    Rule rule = site->insn->info->rule;
    if (unlikely(insn_is_jumbo(site->insn)) && rule != RULE_INVOKE_DIRECT)
        return true;

    const Member *method = resolve(site);
    if (unlikely(!method))
        return !site->profile->stops_at_unresolved_call || rule == RULE_INVOKE_STATIC ||
               (rule == RULE_INVOKE_DIRECT && is_range(site));

    bool may_inline = rule == RULE_INVOKE_DIRECT
                          ? site->profile->inlines_direct_calls && !insn_is_jumbo(site->insn)
                          : rule != RULE_INVOKE_SUPER;
    if (may_inline && try_inlining(site, method))
        return true;
    if (rule == RULE_INVOKE_VIRTUAL || rule == RULE_INVOKE_SUPER) {
        unsigned opcode = rule == RULE_INVOKE_SUPER ? OP_INVOKE_SUPER_QUICK : OP_INVOKE_VIRTUAL_QUICK;
        set_opcode_and_index(site, opcode + is_range(site), method->place);
    } else if (rule == RULE_INVOKE_DIRECT && method == site->quickener->inlines->object_init) {
        rewrite_object_init(site);
    }
    return true;
}

static bool needs_return_barrier(const Site *site, const Member *method) {
    return method->is_init && site->quickener->multiprocessor && !site->profile->lacks_return_barrier &&
           (site->class->is_finalizable || site->class->has_final_field);
}

static inline bool names_member(const OpcodeInfo *info) {
    return (info->rule >= RULE_IGET) & (info->rule <= RULE_INVOKE_STATIC) & !info->is_rewrite;
}

static ALWAYS_INLINE void rewrite(Site *site, const Code *code, uint32_t address, const Insn *insn,
                                  bool needs_barrier) {
    const OpcodeInfo *info = insn->info;

    if (!names_member(info) & !(needs_barrier & (info->code == OP_RETURN_VOID)))
        return;
    site->at = code->units + 2 * (size_t)address;
    site->insn = insn;
    if (info->code == OP_RETURN_VOID)
        set_opcode(site, OP_RETURN_VOID_BARRIER);
    else if (info->rule <= RULE_SPUT)
        rewrite_field_access(site);
    else if (!rewrite_call(site))
        site->quickener->given_up = site->class;
}

static Site site_in(Quickener *quickener, const Class *class) {
    const Linker *linker = quickener->resolver->linker;

    return (Site){
        .quickener = quickener, .profile = linker->scope.profile, .class = class, .dex = &linker->input.dex};
}

void quicken_verified_method(void *context, const Verifier *verifier) {
    Quickener *quickener = context;
    Site site = site_in(quickener, verifier->class);
    bool needs_barrier = needs_return_barrier(&site, verifier->method);

    for (const Step *step = verifier->steps, *end = step + verifier->n_steps;
         step < end && quickener->given_up != site.class; step++)
        rewrite(&site, &verifier->code, step->address, &step->insn, needs_barrier);
}

/* Stops at what cannot be decoded, where Dalvik would loop for ever. */
static void quicken_method(Site *site, const Member *method) {
    InstructionSet set = {dalvik_opcodes, site->profile->has_jumbo};
    bool needs_barrier = needs_return_barrier(site, method);
    Code code;
    Insn insn;

    if (!method->code_offset || method->dex != site->dex || !dex_code(site->dex, method->code_offset, &code))
        return;
    if (site->quickener->patch_at_once &&
        !linker_spend(site->quickener->resolver->linker, (uint64_t)code.n_units * STEPS_A_CODE_UNIT))
        return; /* any number of methods may share this code */
    for (uint32_t address = 0; address < code.n_units && insn_decode(set, &code, address, &insn);
         address += insn.n_units)
        if (site->quickener->given_up != site->class)
            rewrite(site, &code, address, &insn, needs_barrier);
    site->insn = NULL;
}

void quicken_class(Quickener *quickener, const Class *class) {
    Site site = site_in(quickener, class);

    quickener->given_up = NULL;
    for (unsigned list = DIRECT_METHODS; list <= MIRANDAS; list++) {
        for (uint32_t i = 0; i < class->members[list].count; i++) {
            quicken_method(&site, &class->members[list].items[i]);
            if (quickener->patch_at_once)
                patches_apply(&quickener->patches, quickener->patch_at_once);
        }
    }
}
