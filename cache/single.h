/* One file that a user named: the work of `optimize` and `verify`. */
#pragma once

#include "cache/operand.h"
#include "cache/result.h"
#include "conf/system.h"

typedef struct SingleRequest {
    const char *file;   /* as for operand_open */
    const char *output; /* a host path; NULL for the root's cache, where a fresh entry stays untouched */
    bool verify_only;   /* diagnose, and write nothing, not even for the boot classpath */
    bool force;         /* replace a fresh entry too */
    unsigned n_threads;
} SingleRequest;

/*
 * Builds missing or stale boot elements first. The observer gets a result for each of those, and on success
 * one for the file. A failure comes back in `error` alone, which names the file.
 */
bool single_run(const System *system, const SingleRequest *request, const Observer *observer, Error *error);
