#include "optimizer/odex/odex.h"

#include <libdeflate.h>

bool odex_read_header(Bytes bytes, OdexHeader *header, Error *error) {
    if (bytes.size < ODEX_HEADER_SIZE)
        return error_refuse(error, "%zu bytes cannot hold an ODEX header", bytes.size);
    if (load_u64(bytes.data) == UINT64_MAX)
        return error_refuse(error, "an unfinished ODEX: its header was never written");
    if (!bytes_start_with(bytes, ODEX_MAGIC, 4))
        return error_refuse(error, "not an ODEX file: it does not start with \"dey\"");
    if (!bytes_start_with(bytes, ODEX_MAGIC, sizeof ODEX_MAGIC))
        return error_refuse(error, "ODEX version %.3s is not supported, only 036", bytes.data + 4);

    const uint8_t *at = bytes.data + sizeof ODEX_MAGIC;
    *header = (OdexHeader){load_u32(at),      load_u32(at + 4),  load_u32(at + 8),  load_u32(at + 12),
                           load_u32(at + 16), load_u32(at + 20), load_u32(at + 24), load_u32(at + 28)};
    if (header->flags & ODEX_FLAG_BIG_ENDIAN)
        return error_refuse(error, "the ODEX was made for a big-endian VM");
    return true;
}

bool dependencies_next(Dependencies *dependencies) {
    if (dependencies->n_read == dependencies->count)
        return false;

    uint32_t name_size = reader_u32(&dependencies->reader);
    dependencies->name = (const char *)reader_take(&dependencies->reader, name_size);
    dependencies->signature = reader_take(&dependencies->reader, DEX_SIGNATURE_SIZE);
    if (!dependencies->name || !dependencies->signature ||
        strnlen(dependencies->name, name_size) + 1 != name_size)
        return false;
    dependencies->n_read++;
    return true;
}

bool odex_read_dependencies(Bytes table, Dependencies *dependencies, Error *error) {
    Reader reader = reader_at(table, 0);
    const uint8_t *head = reader_take(&reader, 16);
    if (!head)
        return error_refuse(error, "the dependency table is missing or cut short");

    *dependencies = (Dependencies){.source = {load_u32(head), load_u32(head + 4)},
                                   .vm_build = load_u32(head + 8),
                                   .count = load_u32(head + 12),
                                   .reader = reader};
    Dependencies cursor = *dependencies;
    while (dependencies_next(&cursor))
        continue;
    if (cursor.n_read != cursor.count)
        return error_refuse(error, "entry %u of the dependency table is damaged", cursor.n_read + 1);
    return true;
}

Reader odex_chunks(const Odex *odex) {
    return reader_at(odex->bytes, odex->header.chunks_offset);
}

bool odex_next_chunk(Reader *chunks, Chunk *chunk) {
    chunk->tag = reader_u32(chunks);
    uint32_t size = reader_u32(chunks);
    if (chunk->tag == CHUNK_END)
        return false;
    chunk->payload = (Bytes){reader_take(chunks, size), size};
    reader_take(chunks, -size % ODEX_ALIGNMENT);
    return !chunks->failed;
}

static bool find_chunks(Odex *odex, Error *error) {
    Reader chunks = odex_chunks(odex);

    if (odex->header.chunks_offset % ODEX_ALIGNMENT)
        return error_refuse(error, "the chunk area starts at %#x, which is not a multiple of 8",
                            odex->header.chunks_offset);
    for (Chunk chunk; odex_next_chunk(&chunks, &chunk);) {
        if (chunk.tag == CHUNK_LOOKUP)
            odex->lookup = chunk.payload;
        else if (chunk.tag == CHUNK_MAPS)
            odex->maps = chunk.payload;
    }
    return !chunks.failed || error_refuse(error, "the chunks are damaged: they reach no end mark");
}

static bool check_part(const Odex *odex, const char *name, uint32_t offset, uint32_t size, Error *error) {
    if (bytes_contain(odex->bytes, offset, size))
        return true;
    return error_refuse(error, "the ODEX is cut short: its %s ends at byte %llu, but the file has %zu", name,
                        (unsigned long long)offset + size, odex->bytes.size);
}

bool odex_open(Odex *odex, Bytes bytes, Error *error) {
    const OdexHeader *header = &odex->header;

    *odex = (Odex){.bytes = bytes};
    if (!odex_read_header(bytes, &odex->header, error) ||
        !check_part(odex, "DEX", header->dex_offset, header->dex_size, error) ||
        !check_part(odex, "dependency table", header->dependencies_offset, header->dependencies_size,
                    error) ||
        !check_part(odex, "chunk area", header->chunks_offset, header->chunks_size, error))
        return false;

    Bytes table = bytes_slice(bytes, header->dependencies_offset, header->dependencies_size);
    if (!odex_read_dependencies(table, &odex->dependencies, error) || !find_chunks(odex, error) ||
        !dex_open(&odex->dex, bytes_slice(bytes, header->dex_offset, header->dex_size), error))
        return false;
    if (odex->dex.bytes.size != header->dex_size)
        return error_refuse(error, "the ODEX header gives a DEX of %u bytes, but the DEX says %zu",
                            header->dex_size, odex->dex.bytes.size);
    return true;
}

uint32_t odex_compute_checksum(const Odex *odex) {
    size_t start = odex->header.dependencies_offset;
    size_t end = (size_t)odex->header.chunks_offset + odex->header.chunks_size;

    return libdeflate_adler32(1, odex->bytes.data + start, end > start ? end - start : 0);
}
