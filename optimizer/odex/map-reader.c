#include "optimizer/odex/map-reader.h"

uint32_t map_class_count(Bytes payload) {
    return payload.size < 4 ? 0 : (uint32_t)MIN(load_u32(payload.data), payload.size / 4 - 1);
}

MapBlock map_block(Bytes payload, uint32_t class_index) {
    Reader offsets = reader_at(payload, 4 + 4 * (uint64_t)class_index);
    MapBlock block = {.offset = reader_u32(&offsets)};
    if (block.offset == 0)
        return block;

    block.reader = reader_at(payload, block.offset);
    block.n_maps = reader_u16(&block.reader);
    reader_take(&block.reader, 2);
    return block;
}

static void read_body(Reader *reader, StoredMap *map) {
    enum { STREAM_HAS_16_BIT_ADDRESSES = 0x80 };
    bool is_stream = map->format == STORED_MAP_DIFFERENTIAL;

    map->vector_size = reader_u8(reader);
    map->n_entries = reader_u16(reader);
    map->address_size = map->format == STORED_MAP_16_BIT ? 2 : 1;
    map->body.size =
        is_stream ? reader_uleb(reader) : map->n_entries * (map->address_size + map->vector_size);
    map->body.data = reader_take(reader, map->body.size);
    if (is_stream && map->body.data && map->body.size && map->body.data[0] & STREAM_HAS_16_BIT_ADDRESSES)
        map->address_size = 2;
}

bool map_block_next(MapBlock *block, StoredMap *map) {
    Reader *reader = &block->reader;

    *map = (StoredMap){.bytes.data = reader->at};
    map->format = reader_u8(reader);
    if (map->format >= STORED_MAP_8_BIT && map->format <= STORED_MAP_DIFFERENTIAL)
        read_body(reader, map);
    if (reader->failed)
        return false;
    map->bytes.size = (size_t)(reader->at - map->bytes.data);
    return true;
}
