/* The ODEX files that a root already has, as witnesses of how it was built. Damaged ones are passed over. */
#pragma once

#include <limits.h>

#include "base/root.h"
#include "optimizer/odex/odex.h"

typedef struct Witness {
    const char *path; /* a device path */
    int fd;
    OdexHeader header;
    Dependencies dependencies;
} Witness;

/* Returns true to end the walk. The witness is valid only during the call. */
typedef bool WitnessVisitor(void *context, const Witness *witness);

/* Tries the sibling of `jar`, then its cache entry. Returns true if the visitor did. */
bool odex_visit_jar(const Root *root, const char *jar, WitnessVisitor *visit, void *context);

/* System apps first, then the framework, then the cache; in each folder by name. False if out of memory. */
bool odex_visit_all(const Root *root, WitnessVisitor *visit, void *context);

/* The source of a sibling or cache entry. A sibling's is taken to be a .jar unless another is there. */
void odex_source_path(const Root *root, const char *odex, char source[PATH_MAX]);
