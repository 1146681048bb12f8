#include "optimizer/oat/rewrite.h"

#include "base/bitset.h"
#include "optimizer/oat/phantoms.h"
#include "optimizer/verify/walk.h"

static const InstructionSet plain_set = {dalvik_opcodes, false};

/* A cursor over the instructions of a method. It stops at what cannot be decoded. */
typedef struct Cursor {
    const Dex *dex;
    Code code;
    uint32_t address;
    Insn insn;
} Cursor;

typedef struct CastFinder {
    WalkObserver observer;
    uint64_t *safe; /* by address */
    bool has_failed;
} CastFinder;

static Cursor cursor_of(const Member *method) {
    Cursor cursor = {.dex = method->dex};

    if (!method->code_offset || !dex_code(method->dex, method->code_offset, &cursor.code))
        cursor.code.n_units = 0;
    return cursor;
}

static inline bool cursor_next(Cursor *cursor) {
    cursor->address += cursor->insn.n_units;
    return cursor->address < cursor->code.n_units &&
           insn_decode(plain_set, &cursor->code, cursor->address, &cursor->insn);
}

static uint32_t cursor_offset(const Cursor *cursor) {
    return dex_offset_of(cursor->dex, cursor->code.units) + 2 * cursor->address;
}

static uint16_t with_opcode(const Cursor *cursor, unsigned opcode) {
    return (uint16_t)((code_unit(&cursor->code, cursor->address) & 0xff00) | opcode);
}

void rewrite_barriers(const Class *class, Buffer *patches) {
    const MemberTable *methods = &class->members[DIRECT_METHODS];

    for (uint32_t i = 0; class->has_final_field && i < methods->count; i++) {
        if (!methods->items[i].is_init || methods->items[i].flags & ACC_STATIC)
            continue;
        for (Cursor cursor = cursor_of(&methods->items[i]); cursor_next(&cursor);)
            if (cursor.insn.info->code == OP_RETURN_VOID)
                BUFFER_PUSH(patches, Patch, cursor_offset(&cursor) | PATCH_KEEPS_INDEX,
                            with_opcode(&cursor, OP_ART_RETURN_VOID_BARRIER), 0);
    }
}

/* OP_NOP if there is none. */
static unsigned quick_opcode(const OpcodeInfo *info) {
    Operand operand = info->operands[0];
    unsigned width = operand == OPERAND_W ? 1 : operand == OPERAND_L ? 2 : 0;

    if (info->rule == RULE_INVOKE_VIRTUAL)
        return info->format == F3RC ? OP_ART_INVOKE_VIRTUAL_QUICK_RANGE : OP_ART_INVOKE_VIRTUAL_QUICK;
    if (info->rule == RULE_IPUT)
        return OP_ART_IPUT_QUICK + width;
    return info->rule == RULE_IGET && (width || operand == OPERAND_N) ? OP_ART_IGET_QUICK + width : OP_NOP;
}

static void quicken(Verifier *verifier, const Class *class, const Cursor *cursor, Buffer *patches) {
    Rule rule = cursor->insn.info->rule;
    unsigned opcode = quick_opcode(cursor->insn.info);
    const Member *member =
        opcode && !names_phantom_member(verifier, &cursor->insn)
            ? resolve_member(verifier->resolver, class, lookup_for_rule(rule), cursor->insn.index, &(Miss){0})
            : NULL;

    if (!member || member->place > UINT16_MAX || member->list == DIRECT_METHODS ||
        (rule != RULE_INVOKE_VIRTUAL && member->flags & ACC_VOLATILE) ||
        (rule == RULE_IPUT && member->flags & ACC_FINAL && member->owner != class))
        return;
    BUFFER_PUSH(patches, Patch, cursor_offset(cursor), with_opcode(cursor, opcode), (uint16_t)member->place);
}

static bool follows_phantom_test(Verifier *verifier) {
    const Step *step = step_at(verifier, verifier->address);

    return step != verifier->steps && step[-1].insn.info->rule == RULE_INSTANCE_OF &&
           type_is_phantom(verifier->linker, linker_type(verifier->linker, step[-1].insn.index));
}

/* The last visit has the final types, and so the last word. */
static Visit visit_cast(WalkObserver *observer, Verifier *verifier, Insn *insn) {
    CastFinder *finder = (CastFinder *)observer;

    if (insn->info->index == INDEX_METHOD && names_phantom_member(verifier, insn)) {
        finder->has_failed |= !apply_phantom_call(verifier, insn);
        return VISIT_APPLY_RULE;
    }
    if (insn->info->rule != RULE_CHECK_CAST)
        return follows_phantom_test(verifier) ? VISIT_APPLY_RULE : narrow_after_instance_of(verifier, insn);
    RegType held = verifier->line[insn->a];
    TypeRef wanted = linker_type(verifier->linker, insn->index);
    if (held == REG_ZERO || (wanted && reg_is_class(held) && type_is_subtype(verifier->linker, held, wanted)))
        bitset_add(finder->safe, verifier->address);
    else
        bitset_remove(finder->safe, verifier->address);
    return VISIT_APPLY_RULE;
}

static void erase_casts(Verifier *verifier, const Class *class, const Member *method, Buffer *patches) {
    Cursor cursor = cursor_of(method);
    AUTO_FREE uint64_t *safe = bitset_new(cursor.code.n_units);
    CastFinder finder = {{.visit = visit_cast}, safe, false};

    patches->failed |= !safe;
    verifier->observer = &finder.observer;
    if (safe && verify_method(verifier, class, method) && !finder.has_failed)
        while (cursor_next(&cursor))
            if (bitset_has(safe, cursor.address))
                BUFFER_PUSH(patches, Patch, cursor_offset(&cursor), OP_NOP, OP_NOP);
    verifier->observer = NULL;
}

/* Android's compiler keeps what its verifier learnt, and so quickens, only where a type check might go. */
static void rewrite_method(Verifier *verifier, const Class *class, const Member *method, Buffer *patches) {
    bool casts = false, stores = false;

    for (Cursor cursor = cursor_of(method); !casts && cursor_next(&cursor);) {
        casts = cursor.insn.info->code == OP_CHECK_CAST;
        stores |= cursor.insn.info->code == OP_APUT_OBJECT;
    }
    if (casts)
        erase_casts(verifier, class, method, patches);
    for (Cursor cursor = cursor_of(method); (casts || stores) && cursor_next(&cursor);)
        quicken(verifier, class, &cursor, patches);
}

void rewrite_verified_class(Verifier *verifier, const Class *class, Buffer *patches) {
    for (unsigned list = DIRECT_METHODS; list <= VIRTUAL_METHODS; list++)
        for (uint32_t i = 0; i < class->members[list].count; i++)
            rewrite_method(verifier, class, &class->members[list].items[i], patches);
}
