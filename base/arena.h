/* Zeroed memory that is freed all at once. Any thread may allocate. A zeroed Arena is ready for use. */
#pragma once

#include <pthread.h>

#include "base/macros.h"

enum { ARENA_LANES = 4 };

/* Threads take different lanes, so that they share neither a lock nor the cache lines of what they build. */
typedef struct ArenaLane {
    CacheGap gap;
    pthread_mutex_t lock;
    struct ArenaBlock *blocks;
    uint8_t *next;
    size_t left, total;
} ArenaLane;

typedef struct Arena {
    ArenaLane lanes[ARENA_LANES];
} Arena;

/* NULL if out of memory. */
void *arena_array(Arena *arena, size_t count, size_t item_size);
#define ARENA_NEW(arena, Type, count) ((Type *)arena_array(arena, count, sizeof(Type)))
char *arena_strdup(Arena *arena, const char *text);
void arena_free(Arena *arena);
