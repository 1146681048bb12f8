#pragma once

#include "cache/audit.h"
#include "cache/deodex/shelf.h"

/* Whether a repair would rebuild the file. */
bool repair_applies(const Verdict *verdict);

/*
 * Rebuilds the faulty files of `before` that have a source, the boot classpath first, and whatever that makes
 * stale. Then audits again into `after`, and marks in `before` what is repaired. The observer hears of each
 * file and of what could not be done. Fails only if an audit does. With `old_boot`, which may be NULL, stale
 * siblings of stripped sources are rebuilt too.
 */
bool repair_run(Audit *before, Audit *after, const AuditRequest *request, Shelf *old_boot,
                const Observer *observer, Error *error);
