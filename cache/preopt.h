/* A sibling ODEX for every jar and apk under /system, boot classpath first. */
#pragma once

#include "cache/result.h"
#include "conf/system.h"

typedef struct PreoptRequest {
    bool force; /* replace fresh siblings too */
    unsigned n_threads;
} PreoptRequest;

/*
 * The observer gets one result a file, in no fixed order. A bad file is a RESULT_FAILED and the run goes on.
 * Returns false only if it could not: no /system, or a boot element that cannot be built, which `error`
 * names and which gets no result.
 */
bool preopt_run(const System *system, const PreoptRequest *request, const Observer *observer, Error *error);
