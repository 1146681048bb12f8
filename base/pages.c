#include "base/pages.h"

#include <sys/mman.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define __SANITIZE_ADDRESS__ 1
#endif
#endif

/* The address sanitizer sees overruns only in what malloc gave. */
#ifdef __SANITIZE_ADDRESS__
#define SMALLEST_MAPPING SIZE_MAX
#else
#define SMALLEST_MAPPING (64 * KIB)
#endif
#define HUGE_PAGE (2 * MIB)

static uint8_t *map(size_t size) {
    void *data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return data == MAP_FAILED ? NULL : data;
}

/* Recent kernels align a mapping to a huge page if its length is a multiple of one. */
static size_t mapped_size(size_t size) {
    return size < HUGE_PAGE ? size : align_up(size, HUGE_PAGE);
}

MutableBytes pages_new(size_t size) {
    if (size > SIZE_MAX / 2)
        return (MutableBytes){0};
    uint8_t *data = size < SMALLEST_MAPPING ? calloc(MAX(size, 1), 1) : map(mapped_size(size));
    if (data && size >= SMALLEST_MAPPING && size >= HUGE_PAGE)
        (void)madvise(data, size, MADV_HUGEPAGE);
    return (MutableBytes){data, data ? size : 0};
}

void pages_free(MutableBytes *pages) {
    if (pages->size < SMALLEST_MAPPING)
        free(pages->data);
    else
        munmap(pages->data, mapped_size(pages->size));
    *pages = (MutableBytes){0};
}
