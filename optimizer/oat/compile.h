/*
 * What Android 5.1's compiler does to the DEX files of an app when it makes no machine code: it gives each
 * class a status, and rewrites instructions. The result never depends on the number of threads.
 */
#pragma once

#include "optimizer/oat/oat.h"
#include "optimizer/report.h"

/* One DEX of the app. Set `bytes`, which are rewritten in place, and leave the rest zero. */
typedef struct OatInput {
    MutableBytes bytes;
    const char *location;

    Dex dex;
    Buffer lookup;
    bool shares_code;
    uint8_t *statuses; /* an OatStatus for each class, after oat_compile */
} OatInput;

/* The structural check. Unlike Dalvik's, it leaves the class flags as they are. */
bool oat_input_check(OatInput *input, unsigned n_threads, Error *error);
void oat_input_free(OatInput *input);

typedef struct OatRequest {
    const Oat *boot;
    const Buffer *boot_lookups; /* a table from lookup_build for each of its DEX files */
    bool verifies;              /* interpret-only; else verify-none */
    unsigned n_threads;
} OatRequest;

/* The inputs are checked, and in the class loader's order. `report` starts zeroed and covers them all. */
bool oat_compile(OatInput *inputs, size_t n_inputs, const OatRequest *request, Report *report, Error *error);
