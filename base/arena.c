#include "base/arena.h"

#include "base/pages.h"
#include "base/parallel.h"

#define SMALLEST_BLOCK (4 * KIB)
#define LARGEST_BLOCK (256 * KIB)
enum { ALIGNMENT = 8 };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    size_t size;
    _Alignas(ALIGNMENT) uint8_t data[];
} ArenaBlock;

static bool add_block(ArenaLane *lane, size_t n_bytes) {
    size_t usual = MIN(MAX(lane->total, SMALLEST_BLOCK), LARGEST_BLOCK);
#ifdef __SANITIZE_ADDRESS__
    usual = 0; /* a block for each allocation, so that overruns show */
#endif
    MutableBytes pages = pages_new(MAX(usual, sizeof(ArenaBlock) + n_bytes));
    if (!pages.data)
        return false;

    ArenaBlock *block = (void *)pages.data;
    block->older = lane->blocks;
    block->size = pages.size;
    lane->blocks = block;
    lane->next = block->data;
    lane->left = pages.size - sizeof(ArenaBlock);
    lane->total += pages.size;
    return true;
}

void *arena_array(Arena *arena, size_t count, size_t item_size) {
    ArenaLane *lane = &arena->lanes[parallel_thread_hint() % ARENA_LANES];
    size_t size;
    void *memory = NULL;

    if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 2)
        return NULL;
    size = align_up(size, ALIGNMENT);
    pthread_mutex_lock(&lane->lock);
    if ((lane->next && size <= lane->left) || add_block(lane, size)) {
        memory = lane->next;
        lane->next += size;
        lane->left -= size;
    }
    pthread_mutex_unlock(&lane->lock);
    return memory;
}

char *arena_strdup(Arena *arena, const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = arena_array(arena, size, 1);

    return copy ? memcpy(copy, text, size) : NULL;
}

void arena_free(Arena *arena) {
    for (ArenaLane *lane = arena->lanes; lane < arena->lanes + ARENA_LANES; lane++) {
        while (lane->blocks) {
            MutableBytes pages = {(void *)lane->blocks, lane->blocks->size};
            lane->blocks = lane->blocks->older;
            pages_free(&pages);
        }
    }
    *arena = (Arena){0};
}
