/* Bytes that grow at the end. Running out of memory is sticky, so a run of writes needs one check. */
#pragma once

#include "base/bytes.h"

typedef struct Buffer {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} Buffer;

void buffer_free(Buffer *buffer);
bool buffer_grow(Buffer *buffer, size_t n_bytes);

/* Room for `n_bytes` after the end, not yet counted in `size`. NULL if out of memory. */
static inline uint8_t *buffer_reserve(Buffer *buffer, size_t n_bytes) {
    if (unlikely(n_bytes >= buffer->capacity - buffer->size) && !buffer_grow(buffer, n_bytes))
        return NULL;
    return buffer->data + buffer->size;
}

/* Adds `n_bytes` that the caller fills in. NULL if out of memory. */
static inline void *buffer_extend(Buffer *buffer, size_t n_bytes) {
    uint8_t *room = buffer_reserve(buffer, n_bytes);
    if (room)
        buffer->size += n_bytes;
    return room;
}

static inline void buffer_append(Buffer *buffer, const void *data, size_t size) {
    void *room = buffer_extend(buffer, size);
    if (room && size)
        memcpy(room, data, size);
}

static inline void buffer_text(Buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

static inline void buffer_u8(Buffer *buffer, uint8_t value) {
    buffer_append(buffer, &value, 1);
}

static inline void buffer_u16(Buffer *buffer, uint16_t value) {
    value = htole16(value);
    buffer_append(buffer, &value, sizeof value);
}

static inline void buffer_u32(Buffer *buffer, uint32_t value) {
    value = htole32(value);
    buffer_append(buffer, &value, sizeof value);
}

static inline Bytes buffer_bytes(const Buffer *buffer) {
    return (Bytes){buffer->data, buffer->size};
}

void buffer_zeros(Buffer *buffer, size_t n_bytes);
void buffer_align(Buffer *buffer, size_t alignment);
void buffer_printf(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

/* The content with a NUL after it, valid until the next write. "" if the buffer has failed. */
const char *buffer_string(Buffer *buffer);

/* A buffer also serves as a growing array of one type. */
#define BUFFER_ITEMS(buffer, Type) ((Type *)(void *)(buffer)->data)
#define BUFFER_COUNT(buffer, Type) ((buffer)->size / sizeof(Type))
#define BUFFER_PUSH(buffer, Type, ...) buffer_append(buffer, &(Type){__VA_ARGS__}, sizeof(Type))
