/* A DEX, an archive or an ODEX at a glance. */
#include <stdio.h>

#include "base/pages.h"
#include "cli/info.h"

enum { SIGNATURE_TEXT_SIZE = 2 * DEX_SIGNATURE_SIZE + 1 };

static const char *signature_text(const uint8_t *signature, char out[SIGNATURE_TEXT_SIZE]) {
    char *at = out;

    for (size_t i = 0; i < DEX_SIGNATURE_SIZE; i++)
        at = store_hex(at, signature[i], 2);
    *at = '\0';
    return out;
}

static void add_version(Sheet sheet, const uint8_t *magic) {
    char version[4] = "";

    sheet_text(sheet, "version", memcpy(version, magic + 4, 3));
}

static void add_rewrites(Sheet sheet, const Census *census, InstructionSet set) {
    Sheet counts = sheet;
    bool has_heading = false;

    for (unsigned code = 0; code < ARRAY_SIZE(census->n_rewrites); code++) {
        if (!has_heading && (census->n_rewrites[code] || !sheet.table)) { /* people get no empty section */
            counts = sheet_section(sheet, "quick_opcodes");
            has_heading = true;
        }
        char key[sizeof "0xff"];
        snprintf(key, sizeof key, "0x%02x", code);
        if (census->n_rewrites[code])
            sheet_count(counts, key, set.opcodes[code].mnemonic, census->n_rewrites[code]);
    }
}

bool info_dex_facts(Sheet sheet, const Dex *dex, InstructionSet set, Census *census, Error *error) {
    static const char *const tables[] = {"string_ids", "type_ids",   "proto_ids",
                                         "field_ids",  "method_ids", "classes"};
    char signature[SIGNATURE_TEXT_SIZE];

    if (!census_take(census, dex, set, error))
        return false;
    add_version(sheet, dex->bytes.data);
    sheet_number(sheet, "size", (int64_t)dex->bytes.size);
    sheet_text(sheet, "signature", signature_text(dex->bytes.data + DEX_SIGNATURE_AT, signature));
    for (DexTableKind table = 0; table < DEX_N_TABLES; table++)
        sheet_number(sheet, tables[table], dex->counts[table]);
    sheet_number(sheet, "fields", census->n_fields);
    sheet_number(sheet, "methods", census->n_methods);
    sheet_number(sheet, "methods_with_bytecode", census->n_with_bytecode);
    add_rewrites(sheet, census, set);
    return true;
}

static bool add_dalvik_dex(Sheet sheet, const Dex *dex, Dialect dialect, Error *error) {
    uint32_t checksum = load_u32(dex->bytes.data + DEX_CHECKSUM_AT);
    Census census;

    if (!info_dex_facts(sheet, dex, dialect.set, &census, error))
        return false;
    sheet_number(sheet, "verified_classes", census.n_verified);
    sheet_number(sheet, "quickened_classes", census.n_quickened);
    sheet_hex(sheet, "checksum", checksum);
    sheet_bool(sheet, "checksum_matches", checksum == dex_compute_checksum(dex->bytes));
    return true;
}

static bool add_plain_dex(Sheet sheet, Bytes bytes, Error *error) {
    Dex dex;

    return dex_open(&dex, bytes, error) && add_dalvik_dex(sheet, &dex, dialect_of_dex(), error);
}

bool info_dex(Sheet sheet, const Inspected *file, Error *error) {
    return add_plain_dex(sheet_item(sheet_list(sheet, "dex"), "location", file->name), file->file, error);
}

static bool add_entry(Sheet list, const Archive *archive, const ArchiveEntry *entry, Error *error) {
    CLEANUP(pages_free) MutableBytes bytes = {0};
    Sheet item = sheet_item(list, "location", entry->name);

    sheet_hex(item, "source_time", entry->stamp.time);
    sheet_hex(item, "source_checksum", entry->stamp.checksum);
    return archive_extract(archive, entry, &bytes, error) &&
           (add_plain_dex(item, bytes_view(bytes), error) || error_prefix(error, "%s", entry->name));
}

bool info_archive(Sheet sheet, const Inspected *file, Error *error) {
    Archive archive;
    if (!archive_open(&archive, file->file, profile_newest(), error))
        return false;

    unsigned count = archive_count_dex(&archive);
    sheet_number(sheet, "entries", archive.n_entries);
    sheet_number(sheet, "dex_count", count);
    Sheet list = sheet_list(sheet, "dex");
    ArchiveEntry entry;
    for (unsigned number = 1; number <= count && archive_find_dex(&archive, number, &entry); number++)
        if (!add_entry(list, &archive, &entry, error))
            return false;
    return true;
}

static void add_odex_header(Sheet sheet, const Odex *odex) {
    const OdexHeader *header = &odex->header;

    add_version(sheet, odex->bytes.data);
    sheet_number(sheet, "dex_offset", header->dex_offset);
    sheet_number(sheet, "dex_size", header->dex_size);
    sheet_number(sheet, "dependencies_offset", header->dependencies_offset);
    sheet_number(sheet, "dependencies_size", header->dependencies_size);
    sheet_number(sheet, "chunks_offset", header->chunks_offset);
    sheet_number(sheet, "chunks_size", header->chunks_size);
    sheet_hex(sheet, "flags", header->flags);
    sheet_hex(sheet, "checksum", header->checksum);
    sheet_bool(sheet, "checksum_matches", header->checksum == odex_compute_checksum(odex));
}

static void add_dependencies(Sheet sheet, Dependencies dependencies) {
    char signature[SIGNATURE_TEXT_SIZE];

    sheet_number(sheet, "vm_build", dependencies.vm_build);
    sheet_hex(sheet, "source_time", dependencies.source.time);
    sheet_hex(sheet, "source_checksum", dependencies.source.checksum);
    for (Sheet list = sheet_list(sheet, "dependencies"); dependencies_next(&dependencies);)
        sheet_pair(list, "name", dependencies.name, "signature",
                   signature_text(dependencies.signature, signature));
}

static void add_chunks(Sheet list, const Odex *odex) {
    Reader chunks = odex_chunks(odex);

    for (Chunk chunk; odex_next_chunk(&chunks, &chunk);) {
        char tag[] = {(char)(chunk.tag >> 24), (char)(chunk.tag >> 16), (char)(chunk.tag >> 8),
                      (char)chunk.tag, 0};
        sheet_number(sheet_item(list, "tag", tag), "size", (int64_t)chunk.payload.size);
    }
}

bool info_odex(Sheet sheet, const Inspected *file, const System *system, Error *error) {
    Odex odex;
    if (!odex_open(&odex, file->file, error))
        return false;

    info_freshness(sheet, file, &odex, system);
    add_odex_header(sheet_section(sheet, "header"), &odex);
    add_dependencies(sheet, odex.dependencies);
    add_chunks(sheet_list(sheet, "chunks"), &odex);
    return add_dalvik_dex(sheet_item(sheet_list(sheet, "dex"), "location", file->name), &odex.dex,
                          dialect_of_odex(&odex), error);
}
