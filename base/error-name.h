#pragma once

#include "base/error.h"

/* As JSON and the control interface give it. */
static inline const char *error_kind_name(ErrorKind kind) {
    return kind == ERROR_INPUT ? "input" : kind == ERROR_USAGE ? "usage" : "system";
}
