#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

/* A long name is cut, so that the cause after it survives. */
static void write_message(Error *error, const char *format, va_list arguments, const char *cause) {
    char raw[sizeof error->message], tail[sizeof error->message] = "";

    vsnprintf(raw, sizeof raw, format, arguments);
    if (cause)
        snprintf(tail, sizeof tail, ": %.*s", (int)(sizeof tail * 3 / 4), cause);
    size_t length = text_escape(error->message, sizeof error->message - strlen(tail), raw);
    text_escape(error->message + length, sizeof error->message - length, tail);
}

bool error_set(Error *error, ErrorKind kind, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    write_message(error, format, arguments, NULL);
    va_end(arguments);
    error->kind = kind;
    error->errnum = 0;
    return false;
}

bool error_from_errno(Error *error, int errnum, const char *format, ...) {
    char scratch[128];
    va_list arguments;

    va_start(arguments, format);
    write_message(error, format, arguments, strerror_r(errnum, scratch, sizeof scratch));
    va_end(arguments);
    error->kind = ERROR_SYSTEM;
    error->errnum = errnum;
    return false;
}

bool error_no_memory(Error *error) {
    error_set(error, ERROR_SYSTEM, "out of memory");
    error->errnum = ENOMEM;
    return false;
}

bool error_prefix(Error *error, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    write_message(error, format, arguments, error->message);
    va_end(arguments);
    return false;
}
