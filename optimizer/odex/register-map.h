/* Writing register maps, which tell the collector where a method holds references. */
#pragma once

#include "base/buffer.h"

typedef struct MapLines {
    uint32_t n_registers, n_units;
    uint32_t count;
    const uint32_t *addresses; /* ascending */
    const uint64_t *vectors;   /* map_lines_words() for each address, with a bit for each register */
} MapLines;

static inline uint32_t map_lines_words(const MapLines *lines) {
    return (lines->n_registers + 63) / 64;
}

/* Whether the format has room for such a method. Only its counts need to be set. */
bool register_map_can_hold(const MapLines *lines, uint32_t last_address);

void register_map_append(Buffer *maps, const MapLines *lines);
void register_map_append_none(Buffer *maps);

/* The maps of one class. The caller counts them. */
typedef struct MapBlock {
    size_t start;
    uint32_t n_maps;
} MapBlock;

MapBlock map_block_begin(Buffer *maps);
void map_block_end(Buffer *maps, MapBlock block);
