/* Reading ART's OAT container: header, key-value store and DEX records. Offsets count from `oatdata`. */
#pragma once

#include "optimizer/dex/dex.h"
#include "optimizer/oat/elf.h"
#include "optimizer/oat/format.h"

enum { OAT_PAGE_SIZE = 4096, OAT_MAX_DEX_FILES = 4096, OAT_MAX_LOCATION = 4096 };

typedef struct OatHeader {
    uint32_t checksum, isa, features, n_dex_files, executable_offset;
    uint32_t trampolines[OAT_MAX_TRAMPOLINES]; /* as many as oat_trampoline_name knows */
    int32_t image_patch_delta;
    uint32_t image_checksum, image_address; /* both 0 in a boot file */
} OatHeader;

typedef struct OatDex {
    char *location;
    uint32_t source_checksum; /* the CRC-32 of the zip entry, or the Adler-32 of a bare DEX */
    uint32_t offset;
    Dex dex;
    uint32_t class_offsets_offset; /* a word for each class */
    uint32_t lookup_offset;        /* 0 without a type lookup table */
} OatDex;

typedef struct Oat {
    OatElf elf;
    Bytes bytes; /* the OAT data and code */
    const OatFormat *format;
    OatHeader header;
    Bytes store;
    OatDex *dex_files; /* `header.n_dex_files` of them */
} Oat;

/*
 * Checks that the header, the store, each DEX and each table lie inside, and refuses unknown versions and
 * vendors' layouts by name. Class records are checked when read (oat-class.h). `file` must outlive `oat`,
 * which needs oat_free even after a failure.
 */
bool oat_open(Oat *oat, Bytes file, Error *error);
void oat_free(Oat *oat);

/* A cursor over the store. Start with `reader_at(oat->store, 0)`. */
bool oat_store_next(Reader *store, const char **key, const char **value);

/* NULL if the key is absent. */
const char *oat_store_value(const Oat *oat, const char *key);

/* Puts the version, and the likely causes, before an error about the layout. Returns false. */
bool oat_refuse_layout(const Oat *oat, Error *error);

/* Such a file is made against no image: it belongs to one. */
static inline bool oat_is_boot_file(const Oat *oat) {
    return !oat->header.image_checksum && !oat->header.image_address;
}
