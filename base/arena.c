#include "base/arena.h"

#include "base/pages.h"

#define SMALLEST_BLOCK (4 * KIB)
#define LARGEST_BLOCK (256 * KIB)
enum { ALIGNMENT = 8 };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    size_t size;
    _Alignas(ALIGNMENT) uint8_t data[];
} ArenaBlock;

static bool add_block(Arena *arena, size_t n_bytes) {
    size_t usual = MIN(MAX(arena->total, SMALLEST_BLOCK), LARGEST_BLOCK);
#ifdef __SANITIZE_ADDRESS__
    usual = 0; /* a block for each allocation, so that overruns show */
#endif
    MutableBytes pages = pages_new(MAX(usual, sizeof(ArenaBlock) + n_bytes));
    if (!pages.data)
        return false;

    ArenaBlock *block = (void *)pages.data;
    block->older = arena->blocks;
    block->size = pages.size;
    arena->blocks = block;
    arena->next = block->data;
    arena->left = pages.size - sizeof(ArenaBlock);
    arena->total += pages.size;
    return true;
}

void *arena_array(Arena *arena, size_t count, size_t item_size) {
    size_t size;
    void *memory = NULL;

    if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 2)
        return NULL;
    size = align_up(size, ALIGNMENT);
    pthread_mutex_lock(&arena->lock);
    if ((arena->next && size <= arena->left) || add_block(arena, size)) {
        memory = arena->next;
        arena->next += size;
        arena->left -= size;
    }
    pthread_mutex_unlock(&arena->lock);
    return memory;
}

char *arena_strdup(Arena *arena, const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = arena_array(arena, size, 1);

    return copy ? memcpy(copy, text, size) : NULL;
}

void arena_free(Arena *arena) {
    while (arena->blocks) {
        MutableBytes pages = {(void *)arena->blocks, arena->blocks->size};
        arena->blocks = arena->blocks->older;
        pages_free(&pages);
    }
    *arena = (Arena){0};
}
