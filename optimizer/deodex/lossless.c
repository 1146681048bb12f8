/* The rewrites that can be undone without knowing any register's type. */
#include "optimizer/deodex/restorer.h"

enum { ONE_LISTED_REGISTER = 0x1000, LIST_REGISTERS = 16 };

static void set_opcode(uint8_t *at, const Insn *insn, Opcode opcode) {
    if (insn_is_jumbo(insn))
        at[1] = jumbo_selector(opcode);
    else
        at[0] = (uint8_t)opcode;
}

/* No compiler writes the instruction as it stands at `at`, but an assembler may. */
static void keep_spelling(Restorer *restorer, const uint8_t *at) {
    BUFFER_PUSH(&restorer->spellings, Spelling, (uint32_t)(at - restorer->bytes.data), load_u32(at));
}

/* Compilers use the range form only for a register that a list cannot name. */
static void undo_object_init(Restorer *restorer, uint8_t *at, const Insn *insn, const Code *code) {
    if (!insn_is_jumbo(insn) && restorer->linker.scope.profile->has_direct_empty) {
        set_opcode(at, insn, OP_INVOKE_DIRECT);
        return;
    }
    set_opcode(at, insn, OP_INVOKE_DIRECT_RANGE);
    if (!insn_is_jumbo(insn) && insn->a == 1 && (insn->b < LIST_REGISTERS || insn->b >= code->n_registers)) {
        keep_spelling(restorer, at);
        store_u16(at, ONE_LISTED_REGISTER | OP_INVOKE_DIRECT);
    }
}

static bool undo_inlining(const Restorer *restorer, uint8_t *at, const Insn *insn) {
    const Candidate *candidate =
        insn->index < MAX_INLINE_METHODS ? restorer->candidates.inlined[insn->index] : NULL;
    if (!candidate || candidate->id > UINT16_MAX)
        return false;

    const Member *method = candidate->member;
    Opcode opcode = method->flags & ACC_STATIC       ? OP_INVOKE_STATIC
                    : method->list == DIRECT_METHODS ? OP_INVOKE_DIRECT
                                                     : OP_INVOKE_VIRTUAL;
    set_opcode(at, insn,
               opcode + (insn->info->format == F3RC ? OP_INVOKE_VIRTUAL_RANGE - OP_INVOKE_VIRTUAL : 0));
    store_u16(at + 2, (uint16_t)candidate->id);
    return true;
}

/* False for an instruction that needs inference, or that names an inline method with no id. */
static bool undo(Restorer *restorer, uint8_t *at, const Insn *insn, const Code *code) {
    const Dex *dex = &restorer->dex;

    switch (insn->info->rule) {
    case RULE_RETURN:
        set_opcode(at, insn, OP_RETURN_VOID);
        return true;
    case RULE_IGET ... RULE_SPUT:
        keep_spelling(restorer, at);
        set_opcode(at, insn,
                   plain_field_opcode(insn->info->rule,
                                      dex_descriptor(dex, dex_member_id(dex, DEX_FIELDS, insn->index).type)));
        return true;
    case RULE_OBJECT_INIT:
        undo_object_init(restorer, at, insn, code);
        return true;
    case RULE_INVOKE_INLINE:
        return undo_inlining(restorer, at, insn);
    default:
        return insn->info->rule == RULE_THROW_ERROR; /* no optimizer writes it: the original had it */
    }
}

static void count_use(Restorer *restorer, const Insn *insn) {
    DexTableKind table = insn->info->index == INDEX_FIELD ? DEX_FIELDS : DEX_METHODS;

    if ((insn->info->index == INDEX_FIELD || insn->info->index == INDEX_METHOD) &&
        insn->index < restorer->dex.counts[table])
        candidate_table(&restorer->candidates, table)->by_id[insn->index].n_uses++;
}

void undo_lossless_rewrites(Restorer *restorer, const Class *class, const ClassData *method,
                            const Code *code) {
    InstructionSet set = restorer->verifier.set;
    bool follows_nop = false;
    Insn insn;

    for (uint32_t address = 0; address < code->n_units && insn_decode(set, code, address, &insn);
         address += insn.n_units) {
        uint32_t offset = dex_offset_of(&restorer->dex, code->units) + 2 * address;

        if (set.opcodes != dalvik_opcodes)
            restorer->restoration->n_erased_casts += ends_erased_cast(code, address, &follows_nop);
        count_use(restorer, &insn);
        if (insn.info->is_rewrite && !undo(restorer, restorer->bytes.data + offset, &insn, code))
            BUFFER_PUSH(&restorer->sites, Site, .quickened = {class, insn.info, insn.index, insn.a},
                        .method = method->id, .address = address, .offset = offset);
    }
}
