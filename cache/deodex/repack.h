/* Puts DEX files into a zip archive. The only user of libzip. Messages do not name the file. */
#pragma once

#include "cache/deodex/restore.h"

/* For archive_open: an archive that only some release would load can still be packed again. */
extern const Profile any_archive;

typedef struct DexName {
    char text[32];
} DexName;

/* "classes.dex" for position 0, then "classes2.dex" and so on. */
DexName dex_name(size_t position);

/*
 * Appends to `out` the archive with `dex_files` as classes.dex and on; one without bytes is passed over.
 * Entries before the first that is replaced keep their place and so their alignment. `archive` may be empty.
 */
bool repack(Bytes archive, const RestoredDex *dex_files, size_t count, uint32_t dos_time, Buffer *out,
            Error *error);
