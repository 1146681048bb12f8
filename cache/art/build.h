/* Brings the OAT files of many sources up to date. None depends on another, so there is no order to keep. */
#pragma once

#include "cache/art/system.h"
#include "cache/batch.h"

typedef struct ArtFile {
    BatchFile file;
    const char *isa; /* NULL for the system's own */
} ArtFile;

/* A failure comes back in `error` alone, which names the source. So does a source without code. */
bool art_build_one(const Boot *boot, const BatchFile *file, unsigned n_threads, const Observer *observer,
                   Error *error);

/* The observer gets one result a file. */
void art_build_all(const Boot *boot, const ArtFile *files, size_t count, unsigned n_threads,
                   const Observer *observer);
