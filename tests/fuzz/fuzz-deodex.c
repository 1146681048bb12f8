/* Undoing the quickening of an OAT file by its tables, and of an ODEX that is its own core library. */
#include "optimizer/oat/art-profile.h"
#include "optimizer/oat/oat-class.h"
#include "optimizer/oat/unquicken.h"
#include "optimizer/odex/odex.h"

/* Of the exact size, so that a sanitizer sees any access past its end. */
static MutableBytes copy_of(Bytes bytes) {
    uint8_t *data = malloc(bytes.size);

    if (!data)
        abort();
    return (MutableBytes){memcpy(data, bytes.data, bytes.size), bytes.size};
}

static void infer(Bytes dex, const Profile *profile, const OpcodeInfo *opcodes, uint32_t source_checksum) {
    CLEANUP(boot_path_free) BootPath *boot = boot_path_new();
    CLEANUP(restoration_free) Restoration restoration = {0};
    DeodexRequest request = {{profile, boot, 0, true}, opcodes, source_checksum};
    MutableBytes copy = copy_of(dex);

    store_u32(copy.data + DEX_CHECKSUM_AT, dex_compute_checksum(dex));
    if (boot && deodex(copy, &request, &restoration, &(Error){0}) &&
        load_u32(copy.data + DEX_CHECKSUM_AT) != dex_compute_checksum(bytes_view(copy)))
        abort();
    free(copy.data);
}

static void undo_record(const Oat *oat, const OatDex *record) {
    CLEANUP(restoration_free) Restoration restoration = {0};
    MutableBytes copy = copy_of(record->dex.bytes);
    Profile profile = art_profile(oat->format);

    if (oat_unquicken(copy, oat, record, &restoration, &(Error){0}) && !oat->format->has_tables)
        infer(record->dex.bytes, &profile, oat->format->opcodes, record->source_checksum);
    free(copy.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(oat_free) Oat oat = {0};
    Bytes file = {data, size};
    size_t n_profiles;
    const Profile *profiles = profile_list(&n_profiles);
    Error error;
    Odex odex;

    if (odex_open(&odex, file, &error))
        infer(odex.dex.bytes, &profiles[odex.dependencies.source.time % n_profiles], dalvik_opcodes,
              odex.dependencies.source.checksum);
    else if (oat_open(&oat, file, &error) && oat_check_classes(&oat, &error))
        for (uint32_t i = 0; i < oat.header.n_dex_files; i++)
            undo_record(&oat, &oat.dex_files[i]);
    return 0;
}
