#include "optimizer/dump/census.h"

#include "optimizer/oat/oat-class.h"

/* Each member and each code unit takes two bytes, so only shared code needs more than half a step a byte. */
enum { MAX_STEPS_PER_BYTE = 16 };

static void count_instructions(Census *census, InstructionSet set, const Code *code) {
    bool after_nop = false;
    Insn insn;

    for (uint32_t address = 0; address < code->n_units && insn_decode(set, code, address, &insn);
         address += insn.n_units) {
        bool is_nop = code_unit(code, address) == OP_NOP;
        census->n_rewrites[insn.info->code] += insn.info->is_rewrite;
        census->n_nop_pairs += is_nop && after_nop;
        after_nop = is_nop && !after_nop;
    }
}

bool census_take(Census *census, const Dex *dex, InstructionSet set, Error *error) {
    uint64_t n_steps = 0;

    *census = (Census){0};
    for (uint32_t index = 0; index < dex->counts[DEX_CLASSES]; index++) {
        ClassData member = dex_class_data(dex, dex_class_def(dex, index).data_offset);
        census->n_verified += !!(dex_class_flags(dex, index) & ACC_CLASS_VERIFIED);
        census->n_quickened += !!(dex_class_flags(dex, index) & ACC_CLASS_QUICKENED);
        census->n_fields += member.counts[STATIC_FIELDS] + member.counts[INSTANCE_FIELDS];
        census->n_methods += member.counts[DIRECT_METHODS] + member.counts[VIRTUAL_METHODS];

        while (class_data_next(&member)) {
            Code code;
            if (member.code_offset && dex_code(dex, member.code_offset, &code)) {
                census->n_with_bytecode++;
                count_instructions(census, set, &code);
                n_steps += code.n_units;
            }
            if (++n_steps > (uint64_t)MAX_STEPS_PER_BYTE * dex->bytes.size)
                return error_refuse(error, "its classes and methods overlap too much to be counted");
        }
    }
    return true;
}

bool census_take_oat(OatCensus *census, const Oat *oat, const OatDex *record, Error *error) {
    *census = (OatCensus){0};
    for (uint32_t index = 0; index < record->dex.counts[DEX_CLASSES]; index++) {
        OatClass class;
        if (!oat_class_open(&class, oat, record, index, error))
            return false;
        census->n_of_status[class.status - OAT_STATUS_RETIRED]++;
        census->n_of_type[class.type]++;
        while (oat_class_next(&class)) {
            census->n_with_machine_code += class.method.code_size != 0;
            census->n_with_quickening_table += oat_has_quickening_table(oat, &class.method);
        }
    }
    return true;
}
