/* Little-endian access at any alignment on any host, and the checked reader for all input. */
#pragma once

#include <endian.h>
#include <string.h>

#include "base/macros.h"

typedef struct Bytes {
    const uint8_t *data;
    size_t size;
} Bytes;

typedef struct MutableBytes {
    uint8_t *data;
    size_t size;
} MutableBytes;

static inline Bytes bytes_view(MutableBytes bytes) {
    return (Bytes){bytes.data, bytes.size};
}

static inline bool bytes_contain(Bytes bytes, uint64_t offset, uint64_t size) {
    return offset <= bytes.size && size <= bytes.size - offset;
}

/* The data of the result is NULL if the range is not inside. */
static inline Bytes bytes_slice(Bytes bytes, uint64_t offset, uint64_t size) {
    if (!bytes.data || !bytes_contain(bytes, offset, size))
        return (Bytes){0};
    return (Bytes){bytes.data + offset, (size_t)size};
}

static inline bool bytes_start_with(Bytes bytes, const void *prefix, size_t size) {
    return bytes.size >= size && memcmp(bytes.data, prefix, size) == 0;
}

static inline bool bytes_equal(Bytes a, Bytes b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline uint16_t load_u16(const void *at) {
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return le16toh(value);
}

static inline uint32_t load_u32(const void *at) {
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return le32toh(value);
}

static inline uint64_t load_u64(const void *at) {
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return le64toh(value);
}

static inline void store_u16(void *at, uint16_t value) {
    value = htole16(value);
    memcpy(at, &value, sizeof value);
}

static inline void store_u32(void *at, uint32_t value) {
    value = htole32(value);
    memcpy(at, &value, sizeof value);
}

/* Writes at most five bytes and returns the position after them. */
static inline uint8_t *store_uleb(uint8_t *at, uint32_t value) {
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

/* Failure is sticky and later reads give 0, so a run of reads needs one check. */
typedef struct Reader {
    const uint8_t *at, *end;
    bool failed;
} Reader;

static inline void reader_fail(Reader *reader) {
    reader->at = reader->end;
    reader->failed = true;
}

static inline Reader reader_at(Bytes bytes, uint64_t offset) {
    if (unlikely(!bytes.data || offset > bytes.size))
        return (Reader){.failed = true};
    return (Reader){.at = bytes.data + offset, .end = bytes.data + bytes.size};
}

static inline size_t reader_left(const Reader *reader) {
    return (size_t)(reader->end - reader->at);
}

static inline const uint8_t *reader_take(Reader *reader, uint64_t n_bytes) {
    if (unlikely(reader->failed || n_bytes > reader_left(reader))) {
        reader_fail(reader);
        return NULL;
    }
    reader->at += n_bytes;
    return reader->at - n_bytes;
}

static inline uint8_t reader_u8(Reader *reader) {
    if (likely(reader->at != reader->end))
        return *reader->at++;
    reader->failed = true;
    return 0;
}

static inline uint16_t reader_u16(Reader *reader) {
    const uint8_t *bytes = reader_take(reader, 2);
    return bytes ? load_u16(bytes) : 0;
}

static inline uint32_t reader_u32(Reader *reader) {
    const uint8_t *bytes = reader_take(reader, 4);
    return bytes ? load_u32(bytes) : 0;
}

static inline uint64_t reader_u64(Reader *reader) {
    const uint8_t *bytes = reader_take(reader, 8);
    return bytes ? load_u64(bytes) : 0;
}

/* At most five bytes, of which the fifth is at most 0x0f: Dalvik's rule, for signed numbers too. */
static ALWAYS_INLINE uint32_t reader_uleb(Reader *reader) {
    uint32_t byte = reader_u8(reader);
    if (likely(byte < 0x80))
        return byte;
    uint32_t value = byte & 0x7f;
    for (unsigned shift = 7; byte >= 0x80; shift += 7) {
        byte = reader_u8(reader);
        if (unlikely(shift == 28 && byte > 0x0f)) {
            reader_fail(reader);
            return 0;
        }
        value |= (byte & 0x7f) << shift;
    }
    return value;
}

static inline int32_t reader_sleb(Reader *reader) {
    const uint8_t *start = reader->at;
    uint32_t value = reader_uleb(reader);
    if (unlikely(reader->failed))
        return 0;
    unsigned n_bits = 7 * (unsigned)(reader->at - start);
    return n_bits >= 32 ? (int32_t)value : (int32_t)(value << (32 - n_bits)) >> (32 - n_bits);
}

/* The first offset from `at` on where the two differ, or where the shorter one ends. */
static inline size_t bytes_find_difference(Bytes a, Bytes b, size_t at) {
    while (at < MIN(a.size, b.size) && a.data[at] == b.data[at])
        at++;
    return at;
}
