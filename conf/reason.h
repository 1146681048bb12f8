/* Why a file is optimized, and the compiler filter that a reason selects on an ART system. */
#pragma once

#include "base/macros.h"

/* The most urgent first. */
typedef enum Reason { REASON_BOOT, REASON_INSTALL, REASON_MANUAL, REASON_BACKGROUND, N_REASONS } Reason;

typedef enum CompilerFilter { FILTER_VERIFY_NONE, FILTER_INTERPRET_ONLY, N_FILTERS } CompilerFilter;

const char *reason_name(Reason reason);
bool reason_from_name(const char *name, Reason *reason);

const char *filter_name(CompilerFilter filter);
bool filter_from_name(const char *name, CompilerFilter *filter);
