#include "optimizer/oat/unquicken.h"

#include "optimizer/deodex/candidates.h"
#include "optimizer/oat/oat-class.h"

typedef struct Unquickener {
    MutableBytes copy;
    Dex dex; /* of the copy, so that code which methods share is restored once */
    InstructionSet set;
    Restoration *restoration;
    size_t n_units_left; /* bounds the work on shared code */
} Unquickener;

static bool restore_index(const Unquickener *work, uint8_t *at, const Insn *insn, uint32_t index) {
    Quickened quickened = {.info = insn->info};

    if (index > UINT16_MAX || index >= work->dex.counts[quickened_table(&quickened)])
        return false;
    at[0] = plain_instruction(&work->dex, &quickened, &(Candidate){.id = index})->code;
    store_u16(at + 2, (uint16_t)index);
    return true;
}

static void restore_code(const Unquickener *work, uint32_t method, const Code *code, Reader table) {
    Restoration *restoration = work->restoration;
    uint8_t *units = work->copy.data + dex_offset_of(&work->dex, code->units);
    bool follows_nop = false;
    Insn insn;

    for (uint32_t address = 0; address < code->n_units && insn_decode(work->set, code, address, &insn);
         address += insn.n_units) {
        uint8_t *at = units + 2 * (size_t)address;

        restoration->n_erased_casts += ends_erased_cast(code, address, &follows_nop);
        if (insn.info->is_rewrite && insn.info->rule == RULE_RETURN)
            at[0] = OP_RETURN_VOID;
        if (!oat_lost_its_index(&insn))
            continue;
        restoration->n_sites++;
        if (!restore_index(work, at, &insn, oat_quickening_take(&table, address))) {
            BUFFER_PUSH(&restoration->untyped, UntypedSite, method, address, false);
            restoration->n_unrestored++;
        }
    }
}

static bool restore_class(Unquickener *work, OatClass *class, Error *error) {
    Code code;

    while (oat_class_next(class)) {
        if (!class->member.code_offset || !dex_code(&work->dex, class->member.code_offset, &code))
            continue;
        if (code.n_units > work->n_units_left)
            return error_refuse(error, "its methods share more code than the limit allows");
        work->n_units_left -= code.n_units;
        restore_code(work, class->member.id, &code, oat_quickening_table(class->oat, &class->method));
    }
    return true;
}

bool oat_unquicken(MutableBytes copy, const Oat *oat, const OatDex *record, Restoration *restoration,
                   Error *error) {
    Unquickener work = {copy, .set = {oat->format->opcodes}, restoration, 2 * copy.size};
    OatClass class;

    if (!dex_open(&work.dex, bytes_view(copy), error))
        return false;
    for (uint32_t i = 0; i < record->dex.counts[DEX_CLASSES]; i++)
        if (!oat_class_open(&class, oat, record, i, error) || !restore_class(&work, &class, error))
            return false;
    restoration->is_exact = deodex_seal(copy, record->source_checksum);
    return !restoration->untyped.failed || error_no_memory(error);
}
