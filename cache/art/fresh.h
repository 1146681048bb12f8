/* ART's test of whether an OAT file may be used, and the reason if not. */
#pragma once

#include "cache/art/boot.h"
#include "cache/fresh.h"

typedef struct ArtQuestion {
    const System *system;
    const char *isa;  /* of the file's folder */
    const char *path; /* of the source */
    const ArtImage *image;
} ArtQuestion;

/* Parses all of the file, as the VM may come to. `oat` is to be freed after failure too. */
bool art_open_whole(Oat *oat, Bytes bytes, Error *error);

/*
 * All the rules but that on the source's checksum. Gives ODEX_STALE both for a file that is out of date and
 * for one that only needs relocation, and returns true for the latter.
 */
bool art_fresh_check(Freshness *freshness, const Oat *oat, const ArtQuestion *question);

/*
 * All the rules but those on the image, for a cache entry or a sibling. It looks at the DEX files that the
 * release does. A source that is stripped or does not open passes.
 */
bool art_fresh_fits_source(Freshness *freshness, const Oat *oat, const ArtQuestion *question, bool is_entry);

/*
 * For a writer, which compares the stamp next. A file that skipped verification is stale if `filter` would
 * verify. Maps nothing, so a VM that truncates the file meanwhile does no harm. -1 stands for errno.
 */
void art_fresh_check_file(Freshness *freshness, int fd, const ArtQuestion *question, CompilerFilter filter);

/* The last step for a writer: a state of ODEX_FRESH stays only if no DEX has changed. */
void art_fresh_check_stamp(Freshness *freshness, SourceStamp now);
