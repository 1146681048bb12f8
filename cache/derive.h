#pragma once

#include "cache/convert.h"
#include "cache/verdict.h"

/*
 * Makes the ODEX of `source` again in memory. If `stored` is not that, nor what other flags or another
 * architecture would give, it has been tampered with. Leaves the verdict alone if they are equal.
 */
void derive_and_compare(Verdict *verdict, const Odex *stored, const Source *source, OptimizeRequest request);
