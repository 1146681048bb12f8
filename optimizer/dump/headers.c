/* The raw numbers of -f and -h. */
#include "optimizer/dump/dumper.h"

static char visible(uint32_t byte) {
    return (uint8_t)byte >= ' ' && (uint8_t)byte < 0x7f ? (char)byte : '?';
}

static void dump_magic(Printer *out, const uint8_t *magic) {
    print_literal(out, "magic               : '");
    for (const uint8_t *at = magic; at < magic + 8; at++) {
        if (*at == '\n' || *at == '\0')
            print_literal(out, *at ? "\\n" : "\\0");
        else
            print(out, "%c", visible(*at));
    }
    print_literal(out, "'\n");
}

static void dump_offset(Printer *out, const char *label, uint32_t offset) {
    print(out, "%s: %d (0x%06x)\n", label, offset, offset);
}

void dump_dex_header(Printer *out, const Dex *dex) {
    /* The labels of proto_ids are one space too long in Dalvik's dexdump too. */
    static const struct {
        const char *size_label, *offset_label;
        uint8_t at;
    } parts[] = {
        {"link_size           ", "link_off            ", DEX_LINK_AT},
        {"string_ids_size     ", "string_ids_off      ", DEX_TABLES_AT + 8 * DEX_STRINGS},
        {"type_ids_size       ", "type_ids_off        ", DEX_TABLES_AT + 8 * DEX_TYPES},
        {"proto_ids_size       ", "proto_ids_off        ", DEX_TABLES_AT + 8 * DEX_PROTOS},
        {"field_ids_size      ", "field_ids_off       ", DEX_TABLES_AT + 8 * DEX_FIELDS},
        {"method_ids_size     ", "method_ids_off      ", DEX_TABLES_AT + 8 * DEX_METHODS},
        {"class_defs_size     ", "class_defs_off      ", DEX_TABLES_AT + 8 * DEX_CLASSES},
        {"data_size           ", "data_off            ", DEX_DATA_AT},
    };
    const uint8_t *header = dex->bytes.data, *signature = header + DEX_SIGNATURE_AT;

    print_literal(out, "DEX file header:\n");
    dump_magic(out, header);
    print(out,
          "checksum            : %08x\n"
          "signature           : %02x%02x...%02x%02x\n"
          "file_size           : %d\n"
          "header_size         : %d\n",
          load_u32(header + DEX_CHECKSUM_AT), signature[0], signature[1], signature[DEX_SIGNATURE_SIZE - 2],
          signature[DEX_SIGNATURE_SIZE - 1], load_u32(header + DEX_FILE_SIZE_AT),
          load_u32(header + DEX_HEADER_SIZE_AT));
    for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
        print(out, "%s: %d\n", parts[i].size_label, load_u32(header + parts[i].at));
        dump_offset(out, parts[i].offset_label, load_u32(header + parts[i].at + 4));
    }
    print_literal(out, "\n");
}

void dump_odex_header(Printer *out, const OdexHeader *header) {
    print_literal(out, "Optimized DEX file header:\n");
    dump_magic(out, (const uint8_t *)ODEX_MAGIC);
    dump_offset(out, "dex_offset          ", header->dex_offset);
    print(out, "dex_length          : %d\n", header->dex_size);
    dump_offset(out, "deps_offset         ", header->dependencies_offset);
    print(out, "deps_length         : %d\n", header->dependencies_size);
    dump_offset(out, "opt_offset          ", header->chunks_offset);
    print(out,
          "opt_length          : %d\n"
          "flags               : %08x\n"
          "checksum            : %08x\n\n",
          header->chunks_size, header->flags, header->checksum);
}

void dump_chunks(Printer *out, const Odex *odex) {
    Reader chunks = odex_chunks(odex);

    print_literal(out, "OPT section contents:\n");
    for (Chunk chunk; odex_next_chunk(&chunks, &chunk);) {
        const char *meaning = chunk.tag == CHUNK_LOOKUP ? "class lookup hash table"
                              : chunk.tag == CHUNK_MAPS ? "register maps"
                                                        : "(unknown chunk type)";
        print(out, "Chunk %08x (%c%c%c%c) - %s (%u bytes)\n", chunk.tag, visible(chunk.tag >> 24),
              visible(chunk.tag >> 16), visible(chunk.tag >> 8), visible(chunk.tag), meaning,
              (uint32_t)chunk.payload.size);
    }
    print_literal(out, "\n");
}

void dump_class_header(const Dumper *dumper, uint32_t index) {
    Printer *out = dumper->out;
    ClassDef def = dex_class_def(dumper->dex, index);
    ClassData data = dex_class_data(dumper->dex, def.data_offset);
    uint32_t flags = dex_class_flags(dumper->dex, index);

    print(out,
          "Class #%d header:\n"
          "class_idx           : %d\n"
          "access_flags        : %d (0x%04x)\n"
          "superclass_idx      : %d\n",
          index, def.type, flags, flags, def.superclass);
    dump_offset(out, "interfaces_off      ", def.interfaces_offset);
    print(out, "source_file_idx     : %d\n", def.source_file);
    dump_offset(out, "annotations_off     ", def.annotations_offset);
    dump_offset(out, "class_data_off      ", def.data_offset);
    print(out,
          "static_fields_size  : %d\n"
          "instance_fields_size: %d\n"
          "direct_methods_size : %d\n"
          "virtual_methods_size: %d\n\n",
          data.counts[STATIC_FIELDS], data.counts[INSTANCE_FIELDS], data.counts[DIRECT_METHODS],
          data.counts[VIRTUAL_METHODS]);
}
