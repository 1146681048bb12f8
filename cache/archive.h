/*
 * Reads a zip archive in memory, accepting what Dalvik accepts and picking the entry that it picks. libzip
 * makes other choices, and cannot give the raw DOS time. Messages do not name the file.
 */
#pragma once

#include "optimizer/odex/odex.h"
#include "optimizer/profile.h"

typedef struct Archive {
    Bytes bytes;
    Bytes directory;
    uint32_t directory_offset;
    uint32_t n_entries;
    bool strict;
} Archive;

typedef struct ArchiveEntry {
    char name[32];
    const uint8_t *record; /* in the central directory */
    uint32_t size;         /* once inflated */
    SourceStamp stamp;
} ArchiveEntry;

/* Checks the end record and every record of the directory. Borrows `bytes`. */
bool archive_open(Archive *archive, Bytes bytes, const Profile *profile, Error *error);

/*
 * Learns whether a sound archive has classes.dex, and its stamp, from a few small reads: much cheaper than a
 * mapping. False if it cannot tell, and then archive_open can.
 */
bool archive_peek(int fd, uint64_t size, const Profile *profile, bool *has_code, SourceStamp *stamp);

/* Finds classes.dex for `number` 1, classes2.dex for 2, and so on. The first of that name wins. */
bool archive_find_dex(const Archive *archive, unsigned number, ArchiveEntry *entry);

/* The DEX files that a multidex loader finds: classes.dex, classes2.dex and on, up to the first gap. */
unsigned archive_count_dex(const Archive *archive);

/* `out` is for pages_free. An entry above MAX_DEX_SIZE is refused before any of it is inflated. */
bool archive_extract(const Archive *archive, const ArchiveEntry *entry, MutableBytes *out, Error *error);
