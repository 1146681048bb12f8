/* Verifying and quickening all classes of an input: on many threads, with the result of one. */
#pragma once

#include "optimizer/optimize.h"
#include "optimizer/quicken/quicken.h"
#include "optimizer/verify/verifier.h"

typedef struct ClassOutcome {
    uint32_t flags; /* ACC_CLASS_VERIFIED and ACC_CLASS_QUICKENED */
    unsigned worker;
    size_t maps_start, maps_size;
    const Finding *finding;
} ClassOutcome;

typedef struct Worker {
    Verifier verifier;
    Quickener quickener;
    Buffer maps;
    CacheGap gap;
} Worker;

typedef struct ClassWork {
    Input *input;
    Report *report;
    bool verifies, makes_maps, multiprocessor, has_more_dex_files;
    bool foresees; /* looks past a deferred failure, for one that the VM will reject the class for */
    QuickenMode quicken;
    unsigned n_threads;

    Linker linker;
    Resolver resolver;
    Inlines inlines;
    Worker *workers;
    ClassOutcome *outcomes;
    atomic_bool met_rewrite;
} ClassWork;

/* The fields before `linker` are set, the linker has its core classes and the rest is zero. Rewrites the
 * code. */
bool class_work_run(ClassWork *work, Error *error);
void class_work_free(ClassWork *work);

static inline Bytes class_work_maps(const ClassWork *work, const ClassOutcome *outcome) {
    return bytes_slice(buffer_bytes(&work->workers[outcome->worker].maps), outcome->maps_start,
                       outcome->maps_size);
}
