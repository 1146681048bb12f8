/* Reading the register maps of an ODEX, the payload of its RMAP chunk. */
#pragma once

#include "base/bytes.h"

typedef enum StoredMapFormat {
    STORED_MAP_NONE = 1,
    STORED_MAP_8_BIT,
    STORED_MAP_16_BIT,
    STORED_MAP_DIFFERENTIAL,
} StoredMapFormat;

typedef struct StoredMap {
    Bytes bytes; /* all of it */
    uint8_t format;
    uint32_t n_entries;
    uint32_t address_size, vector_size; /* of an entry in plain form */
    Bytes body;                         /* the entries, or the differential stream */
} StoredMap;

/* The maps of one class, in the order of its methods. */
typedef struct MapBlock {
    uint32_t offset; /* in the payload; 0 if the class has no maps */
    uint32_t n_maps;
    Reader reader;
} MapBlock;

/* The number of classes, as far as the payload can hold their offsets. */
uint32_t map_class_count(Bytes payload);
MapBlock map_block(Bytes payload, uint32_t class_index);

/* False if the map runs past the payload. A map of an unknown format is taken to be that one byte. */
bool map_block_next(MapBlock *block, StoredMap *map);
