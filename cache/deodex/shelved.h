/* What the parts of the shelf share. */
#pragma once

#include "cache/deodex/shelf.h"

typedef struct ShelvedDex {
    Dex dex;
    Bytes lookup;
    MutableBytes extracted;
    Buffer built_lookup;
} ShelvedDex;

/* An ODEX, an OAT file, an archive or a DEX. */
typedef struct ShelvedFile {
    struct ShelvedFile *next;
    const char *path;
    struct stat status;
    Bytes mapping;
    Oat oat; /* `format` is NULL for the other kinds */
    ShelvedDex *dex_files;
    size_t n_dex_files; /* 0 if it is stripped or damaged */
} ShelvedFile;

/* A search for one file under all the names that it may have. */
typedef struct ShelfSearch {
    Shelf *shelf;
    const uint8_t *signature;       /* if not NULL, that of the first DEX */
    const uint32_t *image_checksum; /* if not NULL, that of an OAT file */
    bool in_first_root;             /* and in no other */
    const ShelvedFile *found;
    const ShelvedFile *other; /* the first with code that did not fit */
    Error trouble;            /* outside the input; it explains a search that found nothing */
} ShelfSearch;

/* Each returns true once `found` is set. The first tries a device path in each root. */
bool shelf_try(ShelfSearch *search, const char *format, ...) PRINTF_LIKE(2, 3);

/* Tries the last name of `path` in each folder where boot files may lie. */
bool shelf_try_name(ShelfSearch *search, const char *path);

/* Tries an element of the boot classpath, as the user gave it. */
bool shelf_try_element(ShelfSearch *search, const char *path);

/* False, with the cause in `error`, if the search met trouble outside the input. */
bool shelf_search_check(const ShelfSearch *search, Error *error);
