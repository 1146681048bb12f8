#include "cli/mismatch.h"

#include <stdio.h>

#include "optimizer/dex/insn.h"

enum { NAME_SIZE = 256, INSN_TEXT_SIZE = NAME_SIZE + 64 };

/* Quickening moves nothing, so an offset means the same in both. */
typedef struct Pair {
    const Dex *stored;
    Dex built;
    InstructionSet set;
} Pair;

/* "invoke-static Lp/A;.f:()V", or "execute-inline 29". */
static const char *insn_text(const Pair *pair, const Code *code, uint32_t address, char out[INSN_TEXT_SIZE]) {
    char operand[NAME_SIZE] = "";
    Insn insn;

    if (!insn_decode(pair->set, code, address, &insn))
        return "an unknown instruction";
    IndexKind kind = insn.info->index;
    if (kind == INDEX_FIELD || kind == INDEX_METHOD)
        dex_member_text(&pair->built, kind == INDEX_FIELD ? DEX_FIELDS : DEX_METHODS, insn.index, operand,
                        sizeof operand);
    else if (kind != INDEX_NONE)
        snprintf(operand, sizeof operand, "%u", insn.index);
    snprintf(out, INSN_TEXT_SIZE, "%s%s%s", insn.info->mnemonic, *operand ? " " : "", operand);
    return out;
}

static bool compare_method(const Pair *pair, const ClassData *method, Error *why) {
    char name[NAME_SIZE], theirs[INSN_TEXT_SIZE], ours[INSN_TEXT_SIZE];
    Code stored, built;
    Insn insn;

    if (!method->code_offset || !dex_code(pair->stored, method->code_offset, &stored) ||
        !dex_code(&pair->built, method->code_offset, &built) || stored.n_units != built.n_units)
        return true;
    for (uint32_t at = 0; at < built.n_units && insn_decode(pair->set, &built, at, &insn); at += insn.n_units)
        if (memcmp(stored.units + 2 * (size_t)at, built.units + 2 * (size_t)at, 2 * (size_t)insn.n_units) !=
            0)
            return error_refuse(why, "%s at 0x%04x has %s, where this profile gives %s",
                                dex_member_text(&pair->built, DEX_METHODS, method->id, name, sizeof name), at,
                                insn_text(pair, &stored, at, theirs), insn_text(pair, &built, at, ours));
    return true;
}

static bool compare_class(const Pair *pair, uint32_t index, Error *why) {
    ClassDef def = dex_class_def(&pair->built, index);
    uint32_t flags = dex_class_flags(pair->stored, index);

    if ((flags ^ dex_class_flags(&pair->built, index)) & ACC_CLASS_VERIFIED)
        return error_refuse(why, "%.250s is %s", dex_descriptor(&pair->built, def.type),
                            flags & ACC_CLASS_VERIFIED ? "verified, but fails with this profile"
                                                       : "not verified, but passes with this profile");
    for (ClassData data = dex_class_data(&pair->built, def.data_offset); class_data_next(&data);)
        if (!compare_method(pair, &data, why))
            return false;
    return true;
}

static bool compare_dex(const Dex *stored, Bytes built, const Profile *profile, Error *why) {
    Pair pair = {.stored = stored, .set = {dalvik_opcodes, profile->has_jumbo}};

    if (bytes_equal(stored->bytes, built))
        return true;
    if (!dex_open(&pair.built, built, why))
        return false;
    for (uint32_t i = 0; i < pair.built.counts[DEX_CLASSES]; i++)
        if (!compare_class(&pair, i, why))
            return false;
    size_t at = bytes_find_difference(stored->bytes, built, DEX_SIGNATURE_AT);
    return error_refuse(why, "the DEX differs outside its code, first at offset %#zx",
                        at < MIN(stored->bytes.size, built.size) ? at : DEX_CHECKSUM_AT);
}

bool mismatch_check(const Odex *stored, const Output *built, const Profile *profile, Error *why) {
    if (stored->dependencies.vm_build != profile->vm_build)
        return error_refuse(why, "it was made for VM build %u, and this profile has %u",
                            stored->dependencies.vm_build, profile->vm_build);
    if (!compare_dex(&stored->dex, built->dex, profile, why))
        return false;
    if (!bytes_equal(odex_tail(stored), buffer_bytes(&built->tail)))
        return error_refuse(why, "the code is the same, but the register maps, the dependencies or the class "
                                 "lookup table (which follows the architecture) differ");
    return bytes_start_with(stored->bytes, built->header, sizeof built->header) ||
           error_refuse(why, "the header differs");
}
