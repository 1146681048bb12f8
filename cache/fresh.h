/* Dalvik's test of whether an ODEX may be used, and the reason if not. */
#pragma once

#include "cache/place.h"

typedef struct Boot Boot;

typedef enum OdexState {
    ODEX_MISSING,
    ODEX_DAMAGED,
    ODEX_STALE,
    ODEX_FRESH,
} OdexState;

typedef struct Freshness {
    OdexState state;
    SourceStamp stamp; /* as stored in the ODEX, if it is stale or fresh */
    char cause[512];   /* unless fresh: "boot jar /system/framework/ext.jar changed". Escaped. */
} Freshness;

/*
 * Compares the VM build and the first `n_boot` elements of `boot`, and checks that the file is not cut
 * short. If that passes, the state is ODEX_FRESH and only the source is left to compare. Reads three small
 * pieces and maps nothing, so a VM that truncates the file meanwhile does no harm.
 */
void fresh_check_place(Freshness *freshness, const Place *place, const Boot *boot, size_t n_boot);

/*
 * Goes on from fresh_check_place to both checksums, which the VM never tests: a state of ODEX_FRESH stays
 * only if they are right. Reads the whole file.
 */
void fresh_check_sums(Freshness *freshness, const Place *place);

/* The two checks on an open file. The first takes -1, with errno set, for one that did not open. */
void fresh_check_file(Freshness *freshness, int fd, const Boot *boot, size_t n_boot);
bool odex_file_check_sums(int fd, Error *error);

/* As fresh_check_place, for a table that has been read. */
void fresh_check_dependencies(Freshness *freshness, Dependencies dependencies, const Boot *boot,
                              size_t n_boot);

/* The last step for a cache entry: a state of ODEX_FRESH stays only if the stamps are equal. */
void fresh_check_source(Freshness *freshness, SourceStamp now);

/* The last step for a sibling, which the VM omits. Only the CRC counts: signing again changes the time. */
void fresh_check_code(Freshness *freshness, SourceStamp now);

void freshness_set(Freshness *freshness, OdexState state, const char *format, ...) PRINTF_LIKE(3, 4);

/* For an ODEX that did not open. */
void freshness_from_errno(Freshness *freshness, int errnum);
