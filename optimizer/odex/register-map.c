#include "optimizer/odex/register-map.h"

enum { FORMAT_NONE = 1, FORMAT_SHORT_ADDRESSES, FORMAT_LONG_ADDRESSES, FORMAT_DIFFERENTIAL };
enum { MAP_HEADER_SIZE = 4, MAX_ULEB_SIZE = 5, MAX_MAP_REGISTERS = 2047 };

/* The key byte of a differential entry. */
enum { KEY_LONG_DISTANCE = 7, KEY_COUNTS_CHANGES = 0x08, KEY_WHOLE_VECTOR = 0xf8, MAX_LISTED_CHANGES = 14 };

typedef struct Encoder {
    const MapLines *lines;
    uint32_t n_words, width, address_size;
} Encoder;

bool register_map_can_hold(const MapLines *lines, uint32_t last_address) {
    return lines->n_registers <= MAX_MAP_REGISTERS && lines->count <= UINT16_MAX &&
           last_address <= UINT16_MAX;
}

void register_map_append_none(Buffer *maps) {
    buffer_u8(maps, FORMAT_NONE);
}

/* Writes whole words, and so up to seven bytes more than it counts. */
static inline uint8_t *put_vector(const Encoder *encoder, uint8_t *out, const uint64_t *vector) {
    for (uint32_t i = 0; i < encoder->n_words; i++) {
        uint64_t word = htole64(vector[i]);
        memcpy(out + 8 * i, &word, sizeof word);
    }
    return out + encoder->width;
}

/* Lists the registers that changed, unless the whole vector is as short. */
static uint8_t *put_changes(const Encoder *encoder, uint8_t *key, uint8_t *start, const uint64_t *vector) {
    const uint64_t *previous = vector - encoder->n_words;
    uint8_t *out = start;
    uint32_t count = 0;

    for (uint32_t i = 0; i < encoder->n_words; i++) {
        for (uint64_t changed = vector[i] ^ previous[i]; changed; changed &= changed - 1) {
            out = store_uleb(out, 64 * i + (uint32_t)__builtin_ctzll(changed));
            if (++count > MAX_LISTED_CHANGES)
                break;
        }
    }
    if (count == 1 && *start < 16) {
        *key |= (uint8_t)(*start << 4);
        return start;
    }
    if (count == 0 || (count <= MAX_LISTED_CHANGES && out - start < (ptrdiff_t)encoder->width)) {
        *key |= (uint8_t)(KEY_COUNTS_CHANGES | count << 4);
        return out;
    }
    *key |= KEY_WHOLE_VECTOR;
    return put_vector(encoder, start, vector);
}

static uint8_t *put_stream(const Encoder *encoder, uint8_t *out) {
    const uint32_t *addresses = encoder->lines->addresses, count = encoder->lines->count,
                   n_words = encoder->n_words;
    const uint64_t *vector = encoder->lines->vectors;

    *out++ = (uint8_t)(addresses[0] | (encoder->address_size == 2 ? 0x80 : 0));
    out = put_vector(encoder, out, vector);
    for (uint32_t i = 1; i < count; i++) {
        uint32_t distance = addresses[i] - addresses[i - 1];
        uint8_t *key = out++;

        vector += n_words;
        uint64_t changed = n_words == 1 ? vector[0] ^ vector[-1] : UINT64_MAX;
        *key = (uint8_t)MIN(distance - 1, KEY_LONG_DISTANCE);
        if (distance > KEY_LONG_DISTANCE)
            out = store_uleb(out, distance);
        if (changed >> 16 | (changed & (changed - 1)))
            out = put_changes(encoder, key, out, vector);
        else /* the usual case, in short: no change, or one low register */
            *key |= (uint8_t)(__builtin_ctz((unsigned)changed | 1u << 16) << 4 |
                              (changed ? 0 : KEY_COUNTS_CHANGES));
    }
    return out;
}

/* Returns NULL if the plain form, of `plain_size` bytes, is to be used. */
static uint8_t *put_differential(const Encoder *encoder, uint8_t *out, size_t plain_size) {
    uint8_t length[MAX_ULEB_SIZE];

    if (encoder->lines->count < 2 || encoder->lines->addresses[0] >= 0x80)
        return NULL;
    size_t size = (size_t)(put_stream(encoder, out + 1) - (out + 1));
    size_t length_size = (size_t)(store_uleb(length, (uint32_t)size) - length);
    if (length_size + size >= plain_size)
        return NULL;
    if (length_size > 1)
        memmove(out + length_size, out + 1, size);
    return store_uleb(out, (uint32_t)size) + size;
}

static uint8_t *put_plain(const Encoder *encoder, uint8_t *out) {
    for (uint32_t i = 0; i < encoder->lines->count; i++) {
        store_u16(out, (uint16_t)encoder->lines->addresses[i]);
        out = put_vector(encoder, out + encoder->address_size,
                         encoder->lines->vectors + (size_t)i * encoder->n_words);
    }
    return out;
}

void register_map_append(Buffer *maps, const MapLines *lines) {
    /* From 2041 registers the width wraps to 0, and Dalvik writes empty vectors. */
    uint8_t width = (uint8_t)((lines->n_registers + 7) / 8);
    Encoder encoder = {lines, width ? map_lines_words(lines) : 0, width, lines->n_units < 256 ? 1 : 2};
    const size_t slack = 128; /* for the header, the length, and lists that put_changes abandons */
    uint8_t *map = buffer_reserve(maps, slack + (size_t)lines->count * (1 + MAX_ULEB_SIZE + width));
    if (!map)
        return;

    uint8_t *end =
        put_differential(&encoder, map + MAP_HEADER_SIZE, lines->count * (encoder.address_size + width));
    map[0] = end                         ? FORMAT_DIFFERENTIAL
             : encoder.address_size == 1 ? FORMAT_SHORT_ADDRESSES
                                         : FORMAT_LONG_ADDRESSES;
    map[1] = width;
    store_u16(map + 2, (uint16_t)lines->count);
    maps->size += (size_t)((end ? end : put_plain(&encoder, map + MAP_HEADER_SIZE)) - map);
}

MapBlock map_block_begin(Buffer *maps) {
    MapBlock block = {.start = maps->size};

    buffer_u32(maps, 0);
    return block;
}

void map_block_end(Buffer *maps, MapBlock block) {
    buffer_zeros(maps, (block.start - maps->size) % 4);
    if (!maps->failed)
        store_u16(maps->data + block.start, (uint16_t)block.n_maps);
}
