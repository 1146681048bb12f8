#include "cache/integrity.h"

enum { LOOKUP_HEAD_SIZE = 8, LOOKUP_SLOT_SIZE = 12 };

/* The parts are known to lie inside the file. */
static bool check_layout(const Odex *odex, Error *error) {
    const OdexHeader *header = &odex->header;
    size_t dex_end = (size_t)header->dex_offset + header->dex_size;
    size_t table_end = (size_t)header->dependencies_offset + header->dependencies_size;
    size_t end = (size_t)header->chunks_offset + header->chunks_size;

    if (header->dex_offset < ODEX_HEADER_SIZE || header->dependencies_offset < dex_end ||
        header->chunks_offset != align_up(table_end, ODEX_ALIGNMENT))
        return error_refuse(error, "the offsets in the ODEX header do not fit together");
    if (end != odex->bytes.size)
        return error_refuse(error, "the file has %zu bytes, but its header accounts for %zu",
                            odex->bytes.size, end);

    Dependencies table = odex->dependencies;
    while (dependencies_next(&table))
        continue;
    if (reader_left(&table.reader))
        return error_refuse(error, "the dependency table is shorter than its length in the header");
    for (size_t at = dex_end; at < MIN(align_up(dex_end, ODEX_ALIGNMENT), header->dependencies_offset); at++)
        if (odex->bytes.data[at])
            return error_refuse(error, "the padding after the DEX is not zero");
    return true;
}

static bool check_sums(const Odex *odex, Error *error) {
    uint32_t stored = load_u32(odex->dex.bytes.data + DEX_CHECKSUM_AT);
    uint32_t computed = dex_compute_checksum(odex->dex.bytes);

    if (stored != computed)
        return error_refuse(error, "the DEX checksum is %08x, but the code sums to %08x", stored, computed);
    computed = odex_compute_checksum(odex);
    return odex->header.checksum == computed ||
           error_refuse(error, "the ODEX checksum is %08x, but the dependencies and chunks sum to %08x",
                        odex->header.checksum, computed);
}

static bool check_chunks(const Odex *odex, Error *error) {
    uint32_t n_classes = odex->dex.counts[DEX_CLASSES];
    Reader lookup = reader_at(odex->lookup, 0), maps = reader_at(odex->maps, 0);
    uint32_t size = reader_u32(&lookup), n_slots = reader_u32(&lookup);

    if (size != odex->lookup.size || size != LOOKUP_HEAD_SIZE + (uint64_t)LOOKUP_SLOT_SIZE * n_slots ||
        n_slots <= n_classes || n_slots & (n_slots - 1))
        return error_refuse(error, "the class lookup chunk (CLKP) is missing or damaged");
    if (odex->maps.data && (reader_u32(&maps) != n_classes || !reader_take(&maps, 4 * (uint64_t)n_classes)))
        return error_refuse(error, "the register map chunk (RMAP) is damaged");
    return true;
}

/* No checksum covers these. */
static bool check_headers(const Odex *odex, const Profile *profile, Error *error) {
    Bytes dex = odex->dex.bytes;
    bool is_for_this_vm = odex->dependencies.vm_build == profile->vm_build;

    if (!bytes_start_with(dex, "dex\n035", 8) && !bytes_start_with(dex, "dex\n036", 8))
        return error_refuse(error, "the DEX inside has the version %.3s", dex.data + 4);
    if (is_for_this_vm && odex->header.flags && !profile->header_records_options)
        return error_refuse(error, "the ODEX header has the unknown flags %#x", odex->header.flags);
    return true;
}

bool integrity_check(Odex *odex, Bytes bytes, const Profile *profile, Error *error) {
    if (bytes.size == 0)
        return error_refuse(error, "the file is empty");
    return odex_open(odex, bytes, error) && check_layout(odex, error) && check_sums(odex, error) &&
           check_chunks(odex, error) && check_headers(odex, profile, error);
}
