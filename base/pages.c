#include "base/pages.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE (2 * MIB)
#define RESERVE (sizeof(void *) * 24 * MIB) /* of address space only */
#define LARGEST_ON_HEAP (sizeof(void *) * 4 * MIB)

static void *volatile filler;

void pages_prefer_huge(void) {
    const size_t usual_growth = 128 * KIB, bookkeeping = 64;

    /* A sanitizer's allocator refuses these settings. */
    if (!mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP / 2) || !mallopt(M_TRIM_THRESHOLD, 2 * RESERVE))
        return;
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_TOP_PAD, RESERVE);
    uintptr_t start = (uintptr_t)(filler = malloc(2 * usual_growth)), end = (uintptr_t)sbrk(0);
    mallopt(M_TOP_PAD, (int)usual_growth);

    uintptr_t boundary = align_up(start + 2 * usual_growth + 2 * bookkeeping, HUGE_PAGE);
    if (!start || boundary >= end || end - start > 2 * RESERVE ||
        madvise((void *)boundary, (end - boundary) & -HUGE_PAGE, MADV_HUGEPAGE) < 0)
        return;

    /* Uses up, without touching them, the small pages below the first huge one. */
    free(filler);
    filler = malloc(boundary - start - bookkeeping);
}
