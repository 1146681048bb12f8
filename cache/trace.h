/* From the name of a cache entry back to its source. */
#pragma once

#include "base/root.h"
#include "cache/names.h"

typedef enum TraceState {
    TRACE_PRESENT,
    TRACE_DELETED,
    TRACE_UNREACHABLE, /* on a volume that is not mounted, behind a dangling link, or not to be looked at */
    TRACE_FOREIGN,     /* Dalvik makes no such name */
} TraceState;

typedef struct Trace {
    TraceState state;
    SourceKind kind;
    char path[NAME_MAX + 2]; /* an "@" may stand for itself or for "/"; unless present, "/" is assumed */
} Trace;

void trace_source(Trace *trace, const Root *root, const char *entry_name);
