#include "optimizer/report.h"

void report_free(Report *report) {
    arena_free(&report->arena);
    *report = (Report){0};
}
