/*
 * Brings many ODEX files up to date at once. A boot jar joins the boot classpath as soon as it is checked, so
 * later files start while it is still being optimized, but none is committed before those it depends on.
 */
#pragma once

#include "cache/boot.h"

typedef struct BatchFile {
    const char *source; /* a device path */
    const char *rival;  /* an archive with the same sibling name, which gets it if it has code; or NULL */
    uint64_t size;      /* a guess at the work */
    bool to_sibling;    /* else to the cache; a boot element is then content with what the VM would open */
    bool force;
    bool is_prerequisite; /* has no result unless it is written */
} BatchFile;

typedef struct Batch {
    BatchFile *files; /* the first `n_boot` elements of the boot classpath, then others, which get sorted */
    size_t n_files, n_boot;
    unsigned n_threads;
    const Observer *observer;
} Batch;

/*
 * Passes over the elements that are open already, and leaves `n_boot` of them open. Other files need the
 * whole boot classpath. Fails only for a boot element, which then gets no result.
 */
bool batch_run(const Batch *batch, Boot *boot, Error *error);

/* An element as a prerequisite: built into the cache if the VM would find no fresh ODEX. */
BatchFile batch_boot_file(const Boot *boot, size_t position);

/* Opens `count` elements, and first builds those that have no fresh ODEX. */
bool batch_prepare_boot(Boot *boot, size_t count, unsigned n_threads, const Observer *observer, Error *error);
