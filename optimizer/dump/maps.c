/* The register maps of -m. Offsets are those in the ODEX file. */
#include "optimizer/dump/dumper.h"
#include "optimizer/odex/map-reader.h"

static uint32_t file_offset(const Odex *odex, const uint8_t *inside) {
    return (uint32_t)(inside - odex->bytes.data);
}

static void dump_map(Printer *out, const StoredMap *map) {
    enum { PLAIN_HEADER_SIZE = 4 };
    uint32_t entry_size = map->address_size + map->vector_size, plain_size = map->n_entries * entry_size;

    if (map->format == STORED_MAP_NONE) {
        print_literal(out, "        (no map)\n");
    } else if (map->format == STORED_MAP_DIFFERENTIAL) {
        print(out, "        (differential compression %u -> %u [%u -> %u])\n", PLAIN_HEADER_SIZE + plain_size,
              (uint32_t)map->bytes.size, plain_size, (uint32_t)map->body.size);
    } else if (map->format != STORED_MAP_8_BIT && map->format != STORED_MAP_16_BIT) {
        print(out, "        (unknown format %d!)\n", map->format);
    } else {
        for (const uint8_t *entry = map->body.data; entry < map->body.data + plain_size;
             entry += entry_size) {
            print(out, "        %4x:", map->address_size == 2 ? load_u16(entry) : *entry);
            for (uint32_t i = map->address_size; i < entry_size; i++)
                print(out, " %02x", entry[i]);
            print_literal(out, "\n");
        }
    }
}

static void dump_method_map(Printer *out, const Odex *odex, const ClassData *member, MapBlock *block) {
    const char *name = dex_string(&odex->dex, dex_member_id(&odex->dex, DEX_METHODS, member->id).name);
    StoredMap map;

    if (map_block_next(block, &map)) {
        print(out, "      #%d: 0x%08x %s\n", member->position, file_offset(odex, map.bytes.data), name);
        dump_map(out, &map);
    } else {
        print(out, "      #%d: %s\n        (damaged map)\n", member->position, name);
    }
}

/* As dexdump, it gives each method the next map even where their numbers differ. */
static void dump_block(Printer *out, const Odex *odex, ClassData member, MapBlock *block) {
    uint32_t n_direct = member.counts[DIRECT_METHODS], n_virtual = member.counts[VIRTUAL_METHODS];

    if (block->n_maps != n_direct + n_virtual)
        print(out, "NOTE: method count discrepancy (%d != %d + %d)\n", block->n_maps, n_direct, n_virtual);
    for (MemberList list = 0; list < N_MEMBER_LISTS; list++) {
        if (list >= DIRECT_METHODS)
            print(out, "    %s methods: %d\n", list == DIRECT_METHODS ? "direct" : "virtual",
                  member.counts[list]);
        for (uint32_t i = 0; i < member.counts[list] && class_data_next(&member); i++)
            if (list >= DIRECT_METHODS)
                dump_method_map(out, odex, &member, block);
    }
}

/* `odex` is NULL for other kinds of file. */
void dump_register_maps(Printer *out, const Odex *odex) {
    if (!odex || !odex->maps.data) {
        print_literal(out, "No register maps found\n");
        return;
    }

    const Dex *dex = &odex->dex;
    uint32_t start = file_offset(odex, odex->maps.data), n_classes = map_class_count(odex->maps);
    print(out, "RMAP begins at offset 0x%07x\nMaps for %d classes\n", start, n_classes);
    for (uint32_t index = 0; index < n_classes && !printer_failed(out); index++) {
        ClassDef def = dex_class_def(dex, index);
        MapBlock block = map_block(odex->maps, index);
        print(out, "%4d: +%d (0x%08x) %s\n", index, block.offset, start + block.offset,
              dex_descriptor(dex, def.type));
        if (block.offset)
            dump_block(out, odex, dex_class_data(dex, def.data_offset), &block);
    }
}
