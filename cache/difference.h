#pragma once

#include "cache/verdict.h"
#include "optimizer/dex/dex.h"

/* Calls the file tampered, and says where its DEX parts from the one that was derived from its source. */
void difference_describe(Verdict *verdict, const Dex *stored, const Dex *derived);
