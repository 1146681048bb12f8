/* The daemon's log: the journal, with structured fields, if standard error leads there; else standard error.
 */
#pragma once

#include <syslog.h>

#include "base/macros.h"

/* A journal field, such as {"DEXOPTD_PATH", path}. A field whose value is NULL is left out. */
typedef struct LogField {
    const char *name, *value;
} LogField;

/* Finds out where the log goes. Debug lines are written only if DEXOPTD_DEBUG is set. */
void log_open(void);

/* One line, escaped here, so the arguments may hold anything. `fields` is NULL or ends with a zeroed one. */
void log_write(int priority, const LogField *fields, const char *format, ...) PRINTF_LIKE(3, 4);
#define LOG_FIELDS(...) ((const LogField[]){__VA_ARGS__, {0}})

#define log_error(...) log_write(LOG_ERR, NULL, __VA_ARGS__)
#define log_warning(...) log_write(LOG_WARNING, NULL, __VA_ARGS__)
#define log_info(...) log_write(LOG_INFO, NULL, __VA_ARGS__)
#define log_debug(...) log_write(LOG_DEBUG, NULL, __VA_ARGS__)
