/* Puts DEX files into a zip archive. The only user of libzip. Messages do not name the file. */
#pragma once

#include "cache/deodex/restore.h"

typedef struct DexName {
    char text[32];
} DexName;

/* "classes.dex" for position 0, then "classes2.dex" and so on. */
DexName dex_name(size_t position);

/* As archive_open, but takes what any release would load, and gives no entries for an empty file. */
bool repack_open(Archive *archive, Bytes bytes, Error *error);

/* Fills `out` with the archive and `dex_files` as classes.dex and on. One without bytes is passed over. */
bool repack(const Archive *archive, const RestoredDex *dex_files, size_t count, uint32_t dos_time,
            Buffer *out, Error *error);
