#include "optimizer/dex/dex.h"

#include <libdeflate.h>

static bool locate_tables(Dex *dex, Error *error) {
    static const char *const names[] = {"string", "type", "proto", "field", "method", "class"};

    for (DexTableKind table = 0; table < DEX_N_TABLES; table++) {
        const uint8_t *entry = dex->bytes.data + DEX_TABLES_AT + 8 * table;
        uint32_t count = load_u32(entry), offset = count ? load_u32(entry + 4) : 0;
        if (!bytes_contain(dex->bytes, offset, (uint64_t)count * dex_item_size(table)))
            return error_refuse(error, "the %s table (%u items at %#x) runs past the end of the DEX",
                                names[table], count, offset);
        dex->tables[table] = dex->bytes.data + offset;
        dex->counts[table] = count;
    }
    return true;
}

bool dex_open(Dex *dex, Bytes bytes, Error *error) {
    if (!bytes_start_with(bytes, "dex\n", 4))
        return error_refuse(error, "not a DEX file: it does not start with \"dex\"");
    if (bytes.size < DEX_HEADER_SIZE)
        return error_refuse(error, "the DEX is cut short: %zu bytes cannot hold its header", bytes.size);
    uint32_t size = load_u32(bytes.data + DEX_FILE_SIZE_AT);
    if (size < DEX_HEADER_SIZE || size > bytes.size || size > INT32_MAX)
        return error_refuse(error, "the DEX header gives a size of %u bytes, but there are %zu", size,
                            bytes.size);

    *dex = (Dex){.bytes = {bytes.data, size}};
    const uint8_t *zero = memrchr(bytes.data, 0, size);
    dex->last_zero = zero ? dex_offset_of(dex, zero) : 0;
    return locate_tables(dex, error);
}

uint32_t dex_compute_checksum(Bytes bytes) {
    return libdeflate_adler32(1, bytes.data + DEX_SIGNATURE_AT, bytes.size - DEX_SIGNATURE_AT);
}

ClassData dex_class_data(const Dex *dex, uint32_t offset) {
    if (offset == 0)
        return (ClassData){0};

    ClassData data = {.reader = reader_at(dex->bytes, offset)};
    uint64_t n_members = 0;
    for (MemberList list = 0; list < N_MEMBER_LISTS; list++) {
        data.counts[list] = reader_uleb(&data.reader);
        n_members += data.counts[list];
    }
    if (data.reader.failed || n_members > reader_left(&data.reader) / 2)
        return (ClassData){.reader.failed = true};
    return data;
}

static size_t append(char *out, size_t size, size_t length, const char *text) {
    size_t n_bytes = strnlen(text, size - 1 - length);

    memcpy(out + length, text, n_bytes);
    out[length + n_bytes] = '\0';
    return length + n_bytes;
}

const char *dex_member_text(const Dex *dex, DexTableKind table, uint32_t index, char *out, size_t size) {
    MemberId id = dex_member_id(dex, table, index);
    size_t length = append(out, size, 0, dex_descriptor(dex, id.owner));

    length = append(out, size, length, ".");
    length = append(out, size, length, dex_string(dex, id.name));
    length = append(out, size, length, table == DEX_FIELDS ? ":" : ":(");
    if (table == DEX_METHODS) {
        Proto proto = dex_proto(dex, id.type);
        for (uint32_t i = 0; i < proto.parameters.count && length + 1 < size; i++)
            length = append(out, size, length, dex_descriptor(dex, type_list_at(proto.parameters, i)));
        length = append(out, size, length, ")");
        id.type = proto.return_type;
    }
    append(out, size, length, dex_descriptor(dex, id.type));
    return out;
}
