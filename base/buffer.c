#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>

enum { FIRST_CAPACITY = 256 };

void buffer_free(Buffer *buffer) {
    free(buffer->data);
    *buffer = (Buffer){0};
}

bool buffer_grow(Buffer *buffer, size_t n_bytes) {
    uint8_t *data = NULL;
    size_t capacity = 0;

    if (!buffer->failed && n_bytes < SIZE_MAX / 4 && buffer->size < SIZE_MAX / 4) {
        capacity = MAX(buffer->size + n_bytes + 1, MAX(buffer->capacity * 2, (size_t)FIRST_CAPACITY));
        data = realloc(buffer->data, capacity);
    }
    if (!data) {
        buffer->capacity = buffer->size;
        buffer->failed = true;
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void buffer_zeros(Buffer *buffer, size_t n_bytes) {
    void *room = buffer_extend(buffer, n_bytes);

    if (room)
        memset(room, 0, n_bytes);
}

void buffer_align(Buffer *buffer, size_t alignment) {
    buffer_zeros(buffer, align_up(buffer->size, alignment) - buffer->size);
}

void buffer_printf(Buffer *buffer, const char *format, ...) {
    for (size_t wanted = 1; buffer_reserve(buffer, wanted);) {
        size_t room = buffer->capacity - buffer->size;
        va_list arguments;

        va_start(arguments, format);
        int length = vsnprintf((char *)buffer->data + buffer->size, room, format, arguments);
        va_end(arguments);
        wanted = length < 0 ? SIZE_MAX : (size_t)length;
        if (wanted < room) {
            buffer->size += wanted;
            return;
        }
    }
}

const char *buffer_string(Buffer *buffer) {
    uint8_t *end = buffer_reserve(buffer, 0);

    if (!end || buffer->failed)
        return "";
    *end = '\0';
    return (const char *)buffer->data;
}
