#include "optimizer/dex/insn.h"

/* The jumbo operations, by their high byte. Each run acts like as many consecutive plain opcodes. */
static const struct JumboRun {
    uint8_t first, count, like;
} jumbo_runs[] = {
    {0x00, 1, OP_CONST_CLASS},
    {0x01, 2, OP_CHECK_CAST},
    {0x03, 2, OP_NEW_INSTANCE},
    {0x05, 1, OP_FILLED_NEW_ARRAY_RANGE},
    {0x06, 28, OP_IGET},
    {0x22, 5, OP_INVOKE_VIRTUAL_RANGE},
    {0xf2, 1, OP_INVOKE_OBJECT_INIT_RANGE},
    {0xf3, 1, OP_IGET_VOLATILE},
    {0xf4, 1, OP_IGET_WIDE_VOLATILE},
    {0xf5, 1, OP_IGET_OBJECT_VOLATILE},
    {0xf6, 1, OP_IPUT_VOLATILE},
    {0xf7, 1, OP_IPUT_WIDE_VOLATILE},
    {0xf8, 1, OP_IPUT_OBJECT_VOLATILE},
    {0xf9, 1, OP_SGET_VOLATILE},
    {0xfa, 1, OP_SGET_WIDE_VOLATILE},
    {0xfb, 1, OP_SGET_OBJECT_VOLATILE},
    {0xfc, 1, OP_SPUT_VOLATILE},
    {0xfd, 1, OP_SPUT_WIDE_VOLATILE},
    {0xfe, 1, OP_SPUT_OBJECT_VOLATILE},
};

uint8_t jumbo_selector(Opcode rewrite) {
    for (const struct JumboRun *run = jumbo_runs; run < jumbo_runs + ARRAY_SIZE(jumbo_runs); run++)
        if (rewrite >= run->like && rewrite < (unsigned)run->like + run->count)
            return (uint8_t)(run->first + rewrite - run->like);
    return OP_JUMBO;
}

static const OpcodeInfo *jumbo_operation(unsigned selector) {
    for (const struct JumboRun *run = jumbo_runs; run < jumbo_runs + ARRAY_SIZE(jumbo_runs); run++)
        if (selector >= run->first && selector < (unsigned)run->first + run->count)
            return &dalvik_opcodes[run->like + selector - run->first];
    return NULL;
}

static bool decode_jumbo(const Code *code, uint32_t address, Insn *insn) {
    const OpcodeInfo *info = jumbo_operation(code_unit(code, address) >> 8);
    if (!info)
        return false;

    *insn = (Insn){.info = info, .n_units = info->format == F21C ? 4 : 5};
    if (insn->n_units > code->n_units - address)
        return false;
    insn->index = code_u32(code, address + 1);
    insn->a = code_unit(code, address + 3);
    insn->b = insn->n_units == 5 ? code_unit(code, address + 4) : 0;
    return true;
}

uint32_t table_width(const Code *code, uint32_t address, uint16_t tag) {
    if (code->n_units - address < (tag == ARRAY_DATA_TAG ? 4u : 2u))
        return 0;
    uint32_t size = code_unit(code, address + 1);
    if (tag == ARRAY_DATA_TAG) /* the product wraps, as it does in Dalvik */
        return 4 + (size * code_u32(code, address + 2) + 1) / 2;
    return tag == PACKED_SWITCH_TAG ? 4 + 2 * size : 2 + 4 * size;
}

uint64_t insn_load_near_end(const Code *code, uint32_t address) {
    const uint8_t *at = code->units + 2 * (size_t)address;
    uint8_t padded[8] = {0};

    memcpy(padded, at, (size_t)(code->dex_end - at));
    return load_u64(padded);
}

bool insn_decode_rare(InstructionSet set, const Code *code, uint32_t address, Insn *insn) {
    uint16_t unit = code_unit(code, address);

    insn->n_units = insn->info->n_units;
    if (set.has_jumbo && (uint8_t)unit == OP_JUMBO)
        return decode_jumbo(code, address, insn);
    if (unit == PACKED_SWITCH_TAG || unit == SPARSE_SWITCH_TAG || unit == ARRAY_DATA_TAG)
        insn->n_units = table_width(code, address, unit);
    return insn->n_units != 0 && insn->n_units <= code->n_units - address;
}
