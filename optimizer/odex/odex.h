/* Reading the ODEX container. docs/odex-format.md gives the layout. */
#pragma once

#include "optimizer/dex/dex.h"

#define ODEX_MAGIC "dey\n036"

enum { ODEX_HEADER_SIZE = 40, ODEX_ALIGNMENT = 8, ODEX_FLAG_BIG_ENDIAN = 0x2 };
enum { CHUNK_LOOKUP = 0x434c4b50, CHUNK_MAPS = 0x524d4150, CHUNK_END = 0x41454e44 };

typedef struct OdexHeader {
    uint32_t dex_offset, dex_size, dependencies_offset, dependencies_size;
    uint32_t chunks_offset, chunks_size, flags, checksum;
} OdexHeader;

/* What identifies the source: the zip entry's DOS time and CRC-32, or a bare DEX's mtime and Adler-32. */
typedef struct SourceStamp {
    uint32_t time, checksum;
} SourceStamp;

/* A cursor over the dependency table. `name` and `signature` describe the current entry. */
typedef struct Dependencies {
    SourceStamp source;
    uint32_t vm_build, count, n_read;
    Reader reader;
    const char *name;
    const uint8_t *signature;
} Dependencies;

typedef struct Odex {
    Bytes bytes;
    OdexHeader header;
    Dependencies dependencies;
    Dex dex;
    Bytes lookup, maps; /* the payloads of CLKP and RMAP; the data is NULL if absent */
} Odex;

/* Needs only the first ODEX_HEADER_SIZE bytes. */
bool odex_read_header(Bytes bytes, OdexHeader *header, Error *error);

/* `table` is the dependency table alone. After success, every entry can be read. */
bool odex_read_dependencies(Bytes table, Dependencies *dependencies, Error *error);
bool dependencies_next(Dependencies *dependencies);

/* Reads a whole file and checks that each part lies inside. Like the VM, it sums nothing. */
bool odex_open(Odex *odex, Bytes bytes, Error *error);

/* The Adler-32 that the header should hold. */
uint32_t odex_compute_checksum(const Odex *odex);

typedef struct Chunk {
    uint32_t tag;
    Bytes payload;
} Chunk;

/* Start with odex_chunks. False at the end chunk, or with a failed reader if there is none. */
Reader odex_chunks(const Odex *odex);
bool odex_next_chunk(Reader *chunks, Chunk *chunk);

/* All that follows the DEX. */
static inline Bytes odex_tail(const Odex *odex) {
    size_t start = (size_t)odex->header.dex_offset + odex->header.dex_size;

    return bytes_slice(odex->bytes, start, odex->bytes.size - start);
}
