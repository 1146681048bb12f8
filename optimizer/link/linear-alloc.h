/* Dalvik keeps the tables of all loaded classes in one fixed region, and aborts when that is full. */
#pragma once

#include "optimizer/link/linker.h"
#include "optimizer/report.h"

/* Fills in the report's LinearAlloc figures. False if out of memory. */
bool linear_alloc_measure(Linker *linker, Report *report);
