/*
 * The optimizer: a DEX in, an ODEX out, in two steps. It touches no file and logs nothing, and its
 * messages do not name the file. The output never depends on the number of threads.
 */
#pragma once

#include "optimizer/bounds.h"
#include "optimizer/link/boot-path.h"
#include "optimizer/odex/odex.h"
#include "optimizer/report.h"

/* A DEX that has passed the structural check. It borrows the bytes, which optimize() rewrites in place. */
typedef struct Input {
    MutableBytes bytes;
    Dex dex;
    Buffer lookup; /* the payload of CLKP */
    bool shares_code;
} Input;

/*
 * Step one. Afterwards `dex` and `lookup` may go to boot_path_append at once, so that later files can
 * start while this one is still being optimized. The bytes must then outlive that path.
 */
bool input_check(Input *input, MutableBytes bytes, const Target *target, unsigned n_threads, Error *error);
void input_free(Input *input);

typedef struct OptimizeRequest {
    const Target *target;
    BootPath *boot;
    size_t n_boot; /* the elements that the input sees and depends on: for a boot jar, those before it */
    bool is_boot_element;
    bool has_more_dex_files; /* which may hold classes that this one misses; it changes only the findings */
    SourceStamp source;
    unsigned n_threads; /* 0 counts as 1 */

    /* For a user who asks why: LinearAlloc use above the limit is reported, and a boot jar is looked at as
     * closely as an app. */
    bool diagnose;

    /* For `dexopt --dex`, whose file already holds the DEX. 0 gives the usual layout. */
    uint32_t dex_offset, file_size;
} OptimizeRequest;

/* The file is `header`, `dex` and `tail`, in this order. With `file_size`, the tail belongs at that offset.
 */
typedef struct Output {
    uint8_t header[ODEX_HEADER_SIZE];
    Bytes dex; /* the bytes of the input */
    Buffer tail;
} Output;

/* Step two, once for each input. `output` and `report` start zeroed, and are to be freed after failure too.
 */
bool optimize(Input *input, const OptimizeRequest *request, Output *output, Report *report, Error *error);
void output_free(Output *output);
