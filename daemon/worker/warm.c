#include "daemon/worker/warm.h"

#include <link.h>

#include "base/macros.h"

/* What a small app needs */
enum { PAGE = 4 * KIB, WARM_STACK = 64 * KIB, WARM_HEAP = 512 * KIB };

/* A fork leaves out the page tables of mapped files. The program itself is the first object. */
__attribute__((no_sanitize("address"))) static int read_program(struct dl_phdr_info *object,
                                                                size_t size UNUSED, void *context UNUSED) {
    for (const ElfW(Phdr) *segment = object->dlpi_phdr; segment < object->dlpi_phdr + object->dlpi_phnum;
         segment++)
        for (size_t at = 0; segment->p_type == PT_LOAD && segment->p_flags & PF_R && at < segment->p_filesz;
             at += PAGE)
            (void)*(const volatile char *)(object->dlpi_addr + segment->p_vaddr + at);
    return 1;
}

static void write_pages(volatile char *memory, size_t size) {
    for (size_t at = 0; memory && at < size; at += PAGE)
        memory[at] = 0;
}

void worker_warm_up(void) {
    char stack[WARM_STACK];
    AUTO_FREE char *heap = malloc(WARM_HEAP);

    dl_iterate_phdr(read_program, NULL);
    write_pages(stack, sizeof stack);
    write_pages(heap, WARM_HEAP);
}
