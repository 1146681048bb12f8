/* Large zeroed blocks, straight from the kernel and in huge pages where that saves faults. */
#pragma once

#include "base/bytes.h"

/* The data is NULL if out of memory. */
MutableBytes pages_new(size_t size);
void pages_free(MutableBytes *pages);
