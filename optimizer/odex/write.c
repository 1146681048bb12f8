#include "optimizer/odex/write.h"

#include <libdeflate.h>

/* The part of the file after the DEX, and where it starts. */
typedef struct Tail {
    Buffer *bytes;
    uint64_t offset;
} Tail;

static uint32_t tail_position(Tail tail) {
    return (uint32_t)(tail.offset + tail.bytes->size);
}

static uint32_t tail_align(Tail tail) {
    buffer_zeros(tail.bytes, -tail_position(tail) % ODEX_ALIGNMENT);
    return tail_position(tail);
}

size_t odex_dependencies_size(const BootPath *boot, size_t n_boot) {
    size_t size = 4 * sizeof(uint32_t);

    for (size_t i = 0; i < n_boot; i++)
        size += sizeof(uint32_t) + strlen(boot_path_name(boot, i)) + 1 + DEX_SIGNATURE_SIZE;
    return size;
}

static void write_dependencies(Buffer *out, const OptimizeRequest *request) {
    buffer_u32(out, request->source.time);
    buffer_u32(out, request->source.checksum);
    buffer_u32(out, request->target->profile.vm_build);
    buffer_u32(out, (uint32_t)request->n_boot);
    for (size_t i = 0; i < request->n_boot; i++) {
        const char *name = boot_path_name(request->boot, i);
        buffer_u32(out, (uint32_t)strlen(name) + 1);
        buffer_append(out, name, strlen(name) + 1);
        buffer_append(out, boot_path_dex(request->boot, i)->bytes.data + DEX_SIGNATURE_AT,
                      DEX_SIGNATURE_SIZE);
    }
}

static void begin_chunk(Tail tail, uint32_t tag, size_t size) {
    tail_align(tail);
    buffer_reserve(tail.bytes, size + 4 * ODEX_ALIGNMENT);
    buffer_u32(tail.bytes, tag);
    buffer_u32(tail.bytes, (uint32_t)size);
}

static void write_maps(Tail tail, const Bytes *blocks, uint32_t n_classes) {
    size_t index_size = 4 + 4 * (size_t)n_classes, size = index_size;

    for (uint32_t i = 0; i < n_classes; i++)
        size += blocks[i].size;
    begin_chunk(tail, CHUNK_MAPS, size);
    buffer_u32(tail.bytes, n_classes);
    for (size_t i = 0, offset = index_size; i < n_classes; offset += blocks[i++].size)
        buffer_u32(tail.bytes, blocks[i].size ? (uint32_t)offset : 0);
    for (uint32_t i = 0; i < n_classes; i++)
        buffer_append(tail.bytes, blocks[i].data, blocks[i].size);
}

static void write_header(uint8_t *out, const OdexHeader *header) {
    const uint32_t words[] = {header->dex_offset,
                              header->dex_size,
                              header->dependencies_offset,
                              header->dependencies_size,
                              header->chunks_offset,
                              header->chunks_size,
                              header->flags,
                              header->checksum};

    memcpy(out, ODEX_MAGIC, sizeof ODEX_MAGIC);
    for (size_t i = 0; i < ARRAY_SIZE(words); i++)
        store_u32(out + sizeof ODEX_MAGIC + 4 * i, words[i]);
}

bool odex_write(const Input *input, const OptimizeRequest *request, uint32_t header_flags,
                const Bytes *map_blocks, Output *output, Error *error) {
    OdexHeader header = {.dex_offset = request->dex_offset ? request->dex_offset : ODEX_HEADER_SIZE,
                         .dex_size = (uint32_t)input->bytes.size,
                         .flags = header_flags};
    Tail tail = {&output->tail, MAX(request->file_size, (uint64_t)header.dex_offset + header.dex_size)};

    header.dependencies_offset = tail_align(tail);
    write_dependencies(tail.bytes, request);
    header.dependencies_size = tail_position(tail) - header.dependencies_offset;
    header.chunks_offset = tail_align(tail);
    begin_chunk(tail, CHUNK_LOOKUP, input->lookup.size);
    buffer_append(tail.bytes, input->lookup.data, input->lookup.size);
    if (map_blocks)
        write_maps(tail, map_blocks, input->dex.counts[DEX_CLASSES]);
    begin_chunk(tail, CHUNK_END, 0);
    header.chunks_size = tail_position(tail) - header.chunks_offset;
    if (tail.bytes->failed)
        return error_no_memory(error);
    if (tail.offset + tail.bytes->size > UINT32_MAX)
        return error_refuse(error, "the ODEX would be larger than 4 GiB");

    size_t padding = (size_t)(header.dependencies_offset - tail.offset);
    header.checksum = libdeflate_adler32(1, tail.bytes->data + padding, tail.bytes->size - padding);
    write_header(output->header, &header);
    store_u32(input->bytes.data + DEX_CHECKSUM_AT, dex_compute_checksum(input->dex.bytes));
    output->dex = input->dex.bytes;
    return true;
}
