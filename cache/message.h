#pragma once

#include <stdarg.h>

#include "base/text.h"

enum { MAX_MESSAGE_SIZE = 1024 };

/* vsnprintf, then text_escape. */
PRINTF_LIKE(3, 0)
static inline void message_format(char *out, size_t size, const char *format, va_list arguments) {
    char raw[MAX_MESSAGE_SIZE];

    vsnprintf(raw, sizeof raw, format, arguments);
    text_escape(out, size, raw);
}
