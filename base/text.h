/* Keeps text from an input as text. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "base/macros.h"

/*
 * Copies `text` as valid UTF-8: control characters, direction overrides and stray bytes become \xNN,
 * and the surrogate pairs of MUTF-8 become their character. Escaping twice changes nothing.
 * Cuts between characters to fit `size` (at least 1), always ends with a NUL, and returns the length.
 */
size_t text_escape(char *out, size_t size, const char *text);

/* The same, to a stream and at any length. */
void text_print(FILE *stream, const char *text);

/* The same, as a string to free. NULL if out of memory. */
char *text_escaped(const char *text);

static inline bool text_equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

static inline bool text_starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static inline bool text_ends_with(const char *text, const char *suffix) {
    size_t length = strlen(text), suffix_length = strlen(suffix);
    return length >= suffix_length && text_equal(text + length - suffix_length, suffix);
}
