/* How work on one file ended, for a command to show. */
#pragma once

#include "cache/convert.h"

typedef enum ResultKind {
    RESULT_WRITTEN, /* or only checked, if `odex` is NULL */
    RESULT_FRESH,
    RESULT_NO_CODE,
    RESULT_FAILED,
    N_RESULT_KINDS,
} ResultKind;

/* Valid only during the call. Paths are raw: escape them before showing them. */
typedef struct FileResult {
    ResultKind kind;
    const char *source, *odex;
    bool is_prerequisite;       /* a boot element that was not asked for, but had to be built first */
    const char *cause;          /* why the old file would not do, or "" */
    const Converted *converted; /* if written */
    const Error *error;         /* if failed; it names the source */
    size_t n_done, n_files;     /* progress, counting this file */
} FileResult;

/* Either function may be NULL. They are called from any thread, but by one at a time. */
typedef struct Observer {
    void (*on_result)(void *context, const FileResult *result);
    void (*on_warning)(void *context, const char *message);
    void *context;
} Observer;

void observer_warn(const Observer *observer, const char *format, ...) PRINTF_LIKE(2, 3);
