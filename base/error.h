/* Errors that carry their cause. Every setter returns false, so `return error_…(…)` fails a function. */
#pragma once

#include "base/macros.h"

/* The values are the exit statuses of dexoptctl. */
typedef enum ErrorKind {
    ERROR_NONE = 0,
    ERROR_INPUT = 1,  /* the input is refused */
    ERROR_USAGE = 2,  /* wrong usage or configuration */
    ERROR_SYSTEM = 3, /* trouble outside the input: disk, memory, permissions */
} ErrorKind;

typedef struct Error {
    ErrorKind kind;
    int errnum;         /* 0 unless a system call failed */
    char message[1024]; /* one line of UTF-8 with no control characters, whatever the arguments held */
} Error;

COLD bool error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
#define error_refuse(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define error_usage(error, ...) (error_set(error, ERROR_USAGE, __VA_ARGS__), false)
#define error_system(error, ...) (error_set(error, ERROR_SYSTEM, __VA_ARGS__), false)

/* An ERROR_SYSTEM that reads "TEXT: strerror(errnum)". */
COLD bool error_from_errno(Error *error, int errnum, const char *format, ...) PRINTF_LIKE(3, 4);
COLD bool error_no_memory(Error *error);

/* Puts "TEXT: " before the message, such as the name of the file. */
COLD bool error_prefix(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);
