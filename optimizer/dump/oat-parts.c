/* What an OAT file adds to the dump of its DEX files. Offsets count from `oatdata`. */
#include "optimizer/dump/dumper.h"
#include "optimizer/dump/names.h"
#include "optimizer/oat/type-lookup.h"

static void dump_features(Printer *out, const Oat *oat) {
    print(out, "features            : 0x%x", oat->header.features);
    for (unsigned bit = 0; bit < 32; bit++)
        if (oat->header.features >> bit & 1)
            print(out, " %s", oat_feature_name(oat->format, oat->header.isa, bit) ?: "?");
    print_literal(out, "\n");
}

void dump_oat_header(Printer *out, const Oat *oat) {
    const OatHeader *header = &oat->header;

    print(out,
          "OAT file header:\n"
          "version             : %s (Android %s)\n"
          "elf_class           : %u-bit\n"
          "checksum            : %08x\n"
          "instruction_set     : %u (%s)\n",
          oat->format->version, oat->format->release, oat->elf.bits, header->checksum, header->isa,
          oat_isa_name(header->isa) ?: "unknown");
    dump_features(out, oat);
    print(out,
          "dex_count           : %u\n"
          "executable_offset   : 0x%08x\n"
          "image_patch_delta   : %d\n"
          "image_oat_checksum  : %08x\n"
          "image_oat_data_begin: 0x%08x\n"
          "trampolines         -\n",
          header->n_dex_files, header->executable_offset, header->image_patch_delta, header->image_checksum,
          header->image_address);
    for (unsigned i = 0; oat_trampoline_name(oat->format, i); i++)
        print(out, "  0x%08x %s\n", header->trampolines[i], oat_trampoline_name(oat->format, i));

    Reader store = reader_at(oat->store, 0);
    print_literal(out, "\nKey-value store:\n");
    for (const char *key, *value; oat_store_next(&store, &key, &value);)
        print(out, "%s = %s\n", key, value);
    print_literal(out, "\n");
}

static void dump_type_lookup(const Dumper *dumper) {
    uint32_t count = type_lookup_count(dumper->record);

    print(dumper->out, "Type lookup table: %u slots at 0x%08x\n", count, dumper->record->lookup_offset);
    for (uint32_t i = 0; i < count; i++) {
        TypeLookupSlot slot = type_lookup_slot(dumper->oat, dumper->record, i);
        if (slot.string_offset == 0)
            continue;
        print(dumper->out, "%6u: class #%u %s", i, slot.class_index,
              dex_descriptor(dumper->dex, dex_class_def(dumper->dex, slot.class_index).type));
        if (slot.next)
            print(dumper->out, " -> %u", (i + slot.next) % count);
        print_literal(dumper->out, "\n");
    }
    print_literal(dumper->out, "\n");
}

void dump_oat_record(const Dumper *dumper) {
    const OatDex *record = dumper->record;

    print(dumper->out,
          "DEX record:\n"
          "location            : %s\n"
          "source_checksum     : %08x\n"
          "dex_offset          : 0x%08x\n"
          "dex_length          : %u\n"
          "class_offsets       : 0x%08x\n\n",
          record->location, record->source_checksum, record->offset, (uint32_t)record->dex.bytes.size,
          record->class_offsets_offset);
    if (type_lookup_count(record))
        dump_type_lookup(dumper);
}

void dump_oat_class(Printer *out, const OatClass *class) {
    print(out,
          "  OAT record        : 0x%08x\n"
          "  OAT status        : %d (%s)\n"
          "  OAT type          : %u (%s)\n",
          class->offset, class->status, oat_status_name(class->status), class->type,
          oat_class_type_name(class->type));
}

static void dump_quickening_table(const Dumper *dumper, Reader table, const Code *code) {
    Insn insn;

    for (uint32_t address = 0;
         address < code->n_units && insn_decode(dumper->dialect.set, code, address, &insn);
         address += insn.n_units) {
        if (!oat_lost_its_index(&insn))
            continue;
        DexTableKind kind = insn.info->index == INDEX_OFFSET ? DEX_FIELDS : DEX_METHODS;
        uint32_t index = oat_quickening_take(&table, address);
        if (index >= dumper->dex->counts[kind]) {
            print(dumper->out, "        0x%04x (damaged table)\n", address);
            return;
        }
        print(dumper->out, "        0x%04x %s@%04x ", address, kind == DEX_FIELDS ? "field" : "method",
              index);
        print_member(dumper->out, dumper->dex, kind, index);
        print_literal(dumper->out, "\n");
    }
}

static void dump_machine_code_header(Printer *out, const OatMethod *method) {
    print(out,
          "      machine code  : %u bytes at 0x%08x\n"
          "      frame size    : %u\n"
          "      core spills   : 0x%08x\n"
          "      fp spills     : 0x%08x\n",
          method->code_size, method->code_offset, method->frame_size, method->core_spill_mask,
          method->fp_spill_mask);
    if (method->mapping_table_offset)
        print(out, "      mapping table : 0x%08x\n", method->mapping_table_offset);
    if (method->vmap_table_offset)
        print(out, "      vmap table    : 0x%08x\n", method->vmap_table_offset);
    if (method->gc_map_offset)
        print(out, "      gc map        : 0x%08x\n", method->gc_map_offset);
}

/* `code` is NULL for a method without instructions. */
void dump_oat_method(const Dumper *dumper, const OatMethod *method, const Code *code) {
    if (method->code_size)
        dump_machine_code_header(dumper->out, method);
    else
        print_literal(dumper->out, "      machine code  : (none)\n");

    if (code && oat_has_quickening_table(dumper->oat, method)) {
        print(dumper->out, "      quickening    : table at 0x%08x\n", method->vmap_table_offset);
        dump_quickening_table(dumper, oat_quickening_table(dumper->oat, method), code);
    }
}
