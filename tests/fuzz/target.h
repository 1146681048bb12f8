/* What fuzz targets and their drivers share. */
#pragma once

#include <stdio.h>

#include "base/pages.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define require(condition)                                                         \
    do {                                                                           \
        if (!(condition)) {                                                        \
            fprintf(stderr, "%s:%d: false: %s\n", __FILE__, __LINE__, #condition); \
            abort();                                                               \
        }                                                                          \
    } while (0)

/* With no spare room, so that a sanitizer sees any access past the end. */
static inline MutableBytes exact_copy(Bytes bytes) {
    MutableBytes copy = pages_new(bytes.size);

    require(copy.data);
    if (bytes.size)
        memcpy(copy.data, bytes.data, bytes.size);
    return copy;
}
