/* Large blocks, and a heap on which they cost few page faults. */
#pragma once

#include "base/bytes.h"

/* Zeroed. The data is NULL if out of memory. */
static inline MutableBytes pages_new(size_t size) {
    uint8_t *data = calloc(MAX(size, 1), 1);
    return (MutableBytes){data, data ? size : 0};
}

static inline void pages_free(MutableBytes *pages) {
    free(pages->data);
    *pages = (MutableBytes){0};
}

/*
 * For a process that does one job and exits: makes malloc keep what is freed, and take new memory in huge
 * pages where the kernel has them. One fault then serves 2 MiB; in a virtual machine, faults on small pages
 * can take a third of a run. Call it before any thread is started.
 */
void pages_prefer_huge(void);
