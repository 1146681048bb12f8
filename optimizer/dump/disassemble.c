/* The lines of -d: offset, raw bytes, address and instruction. */
#include <math.h>

#include "optimizer/dump/dumper.h"
#include "optimizer/dump/names.h"

enum { UNITS_SHOWN = 7, UNIT_TEXT_SIZE = 5, MAX_LISTED_ARGUMENTS = 5 };

/* One instruction and where it is. */
typedef struct Site {
    const Dumper *dumper;
    DumpedMethod *method;
    uint32_t address;
    Insn insn;
} Site;

static void dump_raw_units(const Site *site) {
    Printer *out = site->dumper->out;
    const uint8_t *units = site->method->code.units + 2 * (size_t)site->address;
    char text[(UNITS_SHOWN + 1) * UNIT_TEXT_SIZE];

    memset(text, ' ', sizeof text);
    for (size_t i = 0; i < MIN(site->insn.n_units, (uint32_t)UNITS_SHOWN); i++)
        store_hex(text + UNIT_TEXT_SIZE * i + 1, (uint32_t)(units[2 * i] << 8 | units[2 * i + 1]), 4);
    if (site->insn.n_units > UNITS_SHOWN)
        memset(text + UNIT_TEXT_SIZE * UNITS_SHOWN + 1, '.', 3);
    print(out, "%06x:", dex_offset_of(site->dumper->dex, units));
    buffer_append(&out->pending, text, sizeof text);
    print(out, "|%04x: ", site->address);
}

/* As the C library of Android 4.4 writes %f. */
static void dump_real(Printer *out, double value) {
    if (isnan(value))
        print_literal(out, "NaN");
    else if (isinf(value))
        print_literal(out, value < 0 ? "-Inf" : "Inf");
    else
        buffer_printf(&out->pending, "%f", value == 0 ? 0 : value);
}

static void dump_float(Printer *out, uint32_t bits) {
    float value;

    memcpy(&value, &bits, sizeof value);
    print_literal(out, ", #float ");
    dump_real(out, value);
    print(out, " // #%08x", bits);
}

static void dump_double(Printer *out, uint64_t bits) {
    double value;

    memcpy(&value, &bits, sizeof value);
    print_literal(out, ", #double ");
    dump_real(out, value);
    print(out, " // #%08x%08x", (uint32_t)(bits >> 32), (uint32_t)bits);
}

static void dump_high_literal(Printer *out, const Insn *insn) {
    uint16_t bits = (uint16_t)insn->value;

    if (insn->info->code == OP_CONST_HIGH16)
        print(out, ", #int %d // #%x", (uint32_t)bits << 16, bits);
    else
        buffer_printf(&out->pending, ", #long %lld // #%x", insn->value * (1LL << 48), bits);
}

static void dump_branch(const Site *site) {
    int32_t distance = site->insn.value;

    print(site->dumper->out, " %04x // %c%04x", site->address + site->insn.index, distance < 0 ? '-' : '+',
          abs(distance));
}

/* The index that a quickened instruction had, or DEX_NO_INDEX. */
static uint32_t original_index(const Site *site) {
    const Dumper *dumper = site->dumper;
    Code code;
    Insn insn;

    if (!dumper->restored)
        return oat_quickening_take(&site->method->quickening, site->address);
    if (dex_code(dumper->restored, site->method->member->code_offset, &code) &&
        site->address < code.n_units && insn_decode(dumper->dialect.set, &code, site->address, &insn) &&
        !insn.info->is_rewrite)
        return insn.index;
    return DEX_NO_INDEX;
}

static void dump_original_member(const Site *site, DexTableKind table) {
    const Dumper *dumper = site->dumper;
    if (!dumper->options->resolve)
        return;

    uint32_t index = original_index(site);
    print_literal(dumper->out, table == DEX_FIELDS ? " // " : " ");
    if (index < dumper->dex->counts[table])
        print_member(dumper->out, dumper->dex, table, index);
    else
        print_literal(dumper->out, "<unresolved>");
}

static void dump_reference(const Site *site, DexTableKind table, const char *kind) {
    Printer *out = site->dumper->out;
    const Dex *dex = site->dumper->dex;
    uint32_t index = site->insn.index;
    bool is_long = site->insn.info->format == F31C || insn_is_jumbo(&site->insn);

    if (index >= dex->counts[table])
        print(out, "<%s?>", kind);
    else if (table == DEX_STRINGS)
        print(out, "\"%s\"", dex_string(dex, index));
    else if (table == DEX_TYPES)
        print(out, "%s", dex_descriptor(dex, index));
    else
        print_member(out, dex, table, index);
    print(out, is_long ? " // %s@%08x" : " // %s@%04x", kind, index);
}

static void dump_index(const Site *site) {
    Printer *out = site->dumper->out;
    uint32_t index = site->insn.index;

    print_literal(out, ", ");
    switch (site->insn.info->index) {
    case INDEX_STRING:
        return dump_reference(site, DEX_STRINGS, "string");
    case INDEX_TYPE:
        return dump_reference(site, DEX_TYPES, "type");
    case INDEX_FIELD:
        return dump_reference(site, DEX_FIELDS, "field");
    case INDEX_METHOD:
        return dump_reference(site, DEX_METHODS, "method");
    case INDEX_OFFSET:
        print(out, "[obj+%04x]", index);
        return dump_original_member(site, DEX_FIELDS);
    default:
        print(out, "[%04x] // %s #%04x", index, site->insn.info->index == INDEX_SLOT ? "vtable" : "inline",
              index);
        return dump_original_member(site, DEX_METHODS);
    }
}

static void dump_registers(Printer *out, const Insn *insn) {
    const OpcodeInfo *info = insn->info;

    if (info->format == F35C || info->format == F3RC) {
        uint32_t count = info->format == F35C ? MIN(insn->a, (uint32_t)MAX_LISTED_ARGUMENTS) : insn->a;
        print_literal(out, " {");
        for (uint32_t i = 0; i < count; i++)
            print(out, i ? ", v%d" : "v%d", insn_argument(insn, i));
        print_literal(out, "}");
    } else if (format_layout(info->format).c.size) {
        print(out, " v%d, v%d, v%d", insn->a, insn->b, insn->c);
    } else if (format_layout(info->format).b.size) {
        print(out, " v%d, v%d", insn->a, insn->b);
    } else if (format_layout(info->format).a.size && info->format != F20BC) {
        print(out, " v%d", insn->a);
    }
}

/* What follows the registers. */
static void dump_value(const Site *site) {
    Printer *out = site->dumper->out;
    const Insn *insn = &site->insn;

    switch (insn->info->format) {
    case F11N:
        return print(out, ", #int %d // #%x", insn->value, (uint8_t)insn->value);
    case F21S:
        return print(out, ", #int %d // #%x", insn->value, (uint16_t)insn->value);
    case F22B:
        return print(out, ", #int %d // #%02x", insn->value, (uint8_t)insn->value);
    case F22S:
        return print(out, ", #int %d // #%04x", insn->value, (uint16_t)insn->value);
    case F21H:
        return dump_high_literal(out, insn);
    case F31I:
        return dump_float(out, insn->index);
    case F51L:
        return dump_double(out, load_u64(site->method->code.units + 2 * ((size_t)site->address + 1)));
    case F21T:
    case F22T:
        print_literal(out, ",");
        return dump_branch(site);
    case F10T:
    case F20T:
        return dump_branch(site);
    case F30T:
        return print(out, " #%08x", insn->index);
    case F31T:
        return print(out, ", %08x // +%08x", site->address + insn->index, insn->index);
    case F20BC:
        return print_literal(out, " ???");
    default:
        if (insn->info->index != INDEX_NONE)
            dump_index(site);
    }
}

static void dump_nop(const Site *site) {
    uint16_t tag = code_unit(&site->method->code, site->address);
    const char *table = tag == PACKED_SWITCH_TAG   ? "packed-switch"
                        : tag == SPARSE_SWITCH_TAG ? "sparse-switch"
                        : tag == ARRAY_DATA_TAG    ? "array"
                                                   : NULL;
    if (table)
        print(site->dumper->out, "%s-data (%d units)", table, site->insn.n_units);
    else
        print_literal(site->dumper->out, "nop // spacer");
}

static void dump_instruction(Site *site) {
    Printer *out = site->dumper->out;
    const OpcodeInfo *info = site->insn.info;
    bool is_jumbo = insn_is_jumbo(&site->insn);
    bool is_object_init = info->rule == RULE_OBJECT_INIT && !is_jumbo;

    if (info->is_rewrite)
        print_literal(out, info->rule == RULE_THROW_ERROR ? "^" : "+");
    if (is_object_init && site->dumper->dialect.has_direct_empty)
        print_literal(out, "invoke-direct-empty");
    else
        print_literal(out, info->mnemonic);
    if (is_jumbo)
        print_literal(out, "/jumbo");

    /* Android 2 keeps the operands of invoke-direct. dexdump reads them so in 4.x too, and shows "{}". */
    if (is_object_init)
        insn_unpack(&dalvik_opcodes[OP_INVOKE_DIRECT], F35C, insn_load(&site->method->code, site->address),
                    &site->insn);
    dump_registers(out, &site->insn);
    dump_value(site);
}

static void dump_title(const Dumper *dumper, const ClassData *member) {
    Printer *out = dumper->out;
    MemberId id = dex_member_id(dumper->dex, DEX_METHODS, member->id);

    print(out, "%06x:                                        |[%06x] %s.%s:", member->code_offset,
          member->code_offset,
          name_in_java(&out->scratch, dex_descriptor(dumper->dex, id.owner), NESTING_DOT),
          dex_string(dumper->dex, id.name));
    print(out, "%s\n", name_of_proto(&out->scratch, dumper->dex, id.type));
}

static void dump_line(Site *site) {
    dump_raw_units(site);
    if (site->insn.info->code == OP_NOP)
        dump_nop(site);
    else
        dump_instruction(site);
    print_literal(site->dumper->out, "\n");
}

/* dexdump shows an instruction that runs past the end of its method, with the bytes that follow. */
static void end_at_fault(Site *site) {
    const DumpOptions *options = site->dumper->options;
    const Code *code = &site->method->code;
    size_t n_units_in_file = (size_t)(code->dex_end - code->units) / 2 - site->address;

    if (site->insn.n_units && MIN(site->insn.n_units, (uint32_t)UNITS_SHOWN) <= n_units_in_file)
        dump_line(site);
    if (options->on_bad_instruction)
        options->on_bad_instruction(options->context, site->dumper->dex, site->method->member->id,
                                    site->address);
}

void dump_instructions(const Dumper *dumper, DumpedMethod *method) {
    Site site = {dumper, method, .address = 0};

    dump_title(dumper, method->member);
    for (; site.address < method->code.n_units; site.address += site.insn.n_units) {
        if (!insn_decode(dumper->dialect.set, &method->code, site.address, &site.insn))
            return end_at_fault(&site);
        dump_line(&site);
    }
}
