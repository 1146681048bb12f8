/* What the verbs that build ODEX files share. */
#pragma once

#include "cache/result.h"
#include "cli/command.h"
#include "cli/json.h"

/* "file", "result", "output", "cause" and, after a failure, the error. */
void result_add_json(Json *object, const FileResult *result);

/* "dexoptctl: SOURCE: warning: MESSAGE". The first argument is the source's name, or NULL. */
void print_warning(void *source, const char *message);

/* An Observer's on_warning. */
void observe_warning(void *context, const char *message);
