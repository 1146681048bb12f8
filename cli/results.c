#include "cli/results.h"

void result_add_json(Json *object, const FileResult *result) {
    static const char *const names[N_RESULT_KINDS] = {[RESULT_WRITTEN] = "written",
                                                      [RESULT_FRESH] = "fresh",
                                                      [RESULT_NO_CODE] = "no-code",
                                                      [RESULT_FAILED] = "failed"};

    json_add_text(object, "file", result->source);
    json_add_text(object, "result", names[result->kind]);
    json_add_text(object, "output", result->odex);
    json_add_text(object, "cause", result->cause && *result->cause ? result->cause : NULL);
    if (result->kind == RESULT_FAILED)
        json_add_error(object, result->error);
}

void print_warning(void *source, const char *message) {
    print_message("%s%swarning: %s", source ? (const char *)source : "", source ? ": " : "", message);
}

void observe_warning(void *context UNUSED, const char *message) {
    print_warning(NULL, message);
}
