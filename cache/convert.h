/* From a source to an ODEX, on descriptors alone. Messages do not name the file. */
#pragma once

#include "cache/source.h"
#include "optimizer/optimize.h"

/* An ODEX in the making. Starts zeroed. */
typedef struct Draft {
    SourceStamp stamp;
    unsigned n_dex_files;
    MutableBytes dex;
    Input input;
    Output output;
} Draft;

/* Inflates and checks the DEX, ready for optimize(). Closes `source` in between, to keep the peak low. */
bool draft_read(Draft *draft, Source *source, const Target *target, unsigned n_threads, Error *error);
void draft_free(Draft *draft);

/* Writes the file from the descriptor's position on. */
bool output_write(int fd, const Output *output, Error *error);

/* For a file under its final name, as Android's dexopt has it: the header goes last, after an fsync. */
bool output_write_in_place(int fd, const Output *output, const OptimizeRequest *request, Error *error);

typedef struct Conversion {
    int source_fd;
    SourceKind kind;
    int output_fd; /* -1 to write nothing */
    bool in_place;
    const SourceStamp *present; /* of an entry that is fresh if its source is unchanged, or NULL */
    OptimizeRequest request;    /* but for `source` */
} Conversion;

/* Starts zeroed. Free the report afterwards, after failure too. */
typedef struct Converted {
    bool fresh;      /* the stamp equals `present`: nothing was inflated or written */
    bool lacks_code; /* why it failed: a sound archive without classes.dex */
    SourceStamp stamp;
    bool is_oat;
    unsigned n_dex_files; /* of which an ODEX holds only the first */
    uint64_t odex_size;
    Report report;
} Converted;

/* Fills `output` of a draft that was read. The stamp of the request is the draft's. */
bool draft_optimize(Draft *draft, OptimizeRequest request, Converted *converted, Error *error);

/* A worker's whole job. It opens nothing, and calls fstat, mmap, munmap, madvise and write. */
bool convert(const Conversion *conversion, Converted *converted, Error *error);
