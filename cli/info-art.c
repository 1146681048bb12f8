/* An OAT file or a boot image at a glance. */
#include <libdeflate.h>
#include <stdio.h>

#include "cli/info.h"
#include "optimizer/oat/image.h"
#include "optimizer/oat/oat-class.h"
#include "optimizer/oat/type-lookup.h"

static void add_elf(Sheet sheet, const OatElf *elf) {
    sheet_number(sheet, "bits", elf->bits);
    sheet_number(sheet, "machine", elf->machine);
    sheet_hex(sheet, "flags", elf->flags);
}

static void add_feature_names(Sheet sheet, const Oat *oat) {
    char names[128] = "";
    size_t length = 0;

    for (unsigned bit = 0; bit < 32; bit++) {
        const char *name = oat_feature_name(oat->format, oat->header.isa, bit);
        if (name && oat->header.features >> bit & 1)
            length +=
                (size_t)snprintf(names + length, sizeof names - length, "%s%s", length ? "," : "", name);
    }
    sheet_text(sheet, "feature_names", names);
}

static void add_header(Sheet sheet, const Oat *oat) {
    const OatHeader *header = &oat->header;

    sheet_text(sheet, "version", oat->format->version);
    sheet_hex(sheet, "checksum", header->checksum);
    sheet_number(sheet, "instruction_set", header->isa);
    sheet_text(sheet, "instruction_set_name", oat_isa_name(header->isa));
    sheet_hex(sheet, "features", header->features);
    add_feature_names(sheet, oat);
    sheet_number(sheet, "dex_count", header->n_dex_files);
    sheet_hex(sheet, "executable_offset", header->executable_offset);
    sheet_number(sheet, "image_patch_delta", header->image_patch_delta);
    sheet_hex(sheet, "image_oat_checksum", header->image_checksum);
    sheet_hex(sheet, "image_oat_data_begin", header->image_address);
    sheet_number(sheet, "store_size", (int64_t)oat->store.size);
    Sheet trampolines = sheet_section(sheet, "trampolines");
    for (unsigned i = 0; oat_trampoline_name(oat->format, i); i++)
        sheet_hex(trampolines, oat_trampoline_name(oat->format, i), header->trampolines[i]);
}

static void add_count(Sheet sheet, int value, const char *name, uint32_t count) {
    char key[sizeof "-2147483648"];

    snprintf(key, sizeof key, "%d", value);
    if (count)
        sheet_count(sheet, key, name, count);
}

static void add_class_counts(Sheet sheet, const OatCensus *census) {
    Sheet statuses = sheet_section(sheet, "status_counts");
    for (int status = OAT_STATUS_RETIRED; status <= OAT_STATUS_INITIALIZED; status++)
        add_count(statuses, status, oat_status_name(status),
                  census->n_of_status[status - OAT_STATUS_RETIRED]);

    Sheet types = sheet_section(sheet, "type_counts");
    for (OatClassType type = 0; type < OAT_N_CLASS_TYPES; type++)
        add_count(types, (int)type, oat_class_type_name(type), census->n_of_type[type]);
}

static bool add_record(Sheet sheet, const Oat *oat, const OatDex *record, Error *error) {
    Bytes bytes = record->dex.bytes;
    Census census;
    OatCensus compiled;

    sheet_hex(sheet, "checksum", record->source_checksum);
    sheet_bool(sheet, "stored_crc_matches",
               libdeflate_crc32(0, bytes.data, bytes.size) == record->source_checksum);
    sheet_hex(sheet, "offset", record->offset);
    if (!census_take_oat(&compiled, oat, record, error) ||
        !info_dex_facts(sheet, &record->dex, dialect_of_oat(oat).set, &census, error))
        return false;
    sheet_number(sheet, "nop_pairs", census.n_nop_pairs);
    sheet_number(sheet, "methods_with_code", compiled.n_with_machine_code);
    if (oat->format->has_tables) {
        sheet_number(sheet, "methods_with_quickening_info", compiled.n_with_quickening_table);
        sheet_hex(sheet, "class_offsets_offset", record->class_offsets_offset);
        sheet_hex(sheet, "lookup_table_offset", record->lookup_offset);
        sheet_number(sheet, "lookup_table_slots", type_lookup_count(record));
    }
    add_class_counts(sheet, &compiled);
    return true;
}

bool info_oat(Sheet sheet, const Inspected *file, const System *system, Error *error) {
    CLEANUP(oat_free) Oat oat = {0};
    if (!oat_open(&oat, file->file, error) || !oat_check_classes(&oat, error))
        return false;

    sheet_text(sheet, "release", oat.format->release);
    info_oat_freshness(sheet, file, &oat, system);
    add_elf(sheet_section(sheet, "elf"), &oat.elf);
    add_header(sheet_section(sheet, "header"), &oat);

    Sheet store = sheet_section(sheet, "store");
    Reader pairs = reader_at(oat.store, 0);
    for (const char *key, *value; oat_store_next(&pairs, &key, &value);)
        sheet_entry(store, key, value);

    Sheet list = sheet_list(sheet, "dex");
    for (const OatDex *record = oat.dex_files; record < oat.dex_files + oat.header.n_dex_files; record++)
        if (!add_record(sheet_item(list, "location", record->location), &oat, record, error))
            return error_prefix(error, "%s", record->location);
    return true;
}

bool info_image(Sheet sheet, const Inspected *file, Error *error) {
    ImageHeader image;
    if (!image_read_header(file->file, &image, error))
        return false;

    sheet_text(sheet, "release", image.format->release);
    Sheet header = sheet_section(sheet, "header");
    sheet_text(header, "version", image.format->image_version);
    sheet_hex(header, "image_begin", image.address);
    sheet_number(header, "image_size", image.size);
    sheet_hex(header, "oat_checksum", image.oat_checksum);
    sheet_hex(header, "oat_file_begin", image.oat_file_address);
    sheet_hex(header, "oat_data_begin", image.oat_data_address);
    sheet_hex(header, "oat_data_end", image.oat_data_end);
    sheet_hex(header, "oat_file_end", image.oat_file_end);
    sheet_number(header, "patch_delta", image.patch_delta);
    if (image.format->image.pointer_size)
        sheet_number(header, "pointer_size", image.pointer_size);
    if (image.format->image.is_pic)
        sheet_bool(header, "pic", image.is_pic);
    return true;
}
