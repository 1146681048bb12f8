/* The checks of one file, for an audit. They change nothing, follow no link, and may run on many threads. */
#pragma once

#include "cache/boot.h"
#include "cache/verdict.h"

typedef struct Examiner {
    const System *system;
    const Boot *boot;  /* open as far as it could be */
    uid_t cache_owner; /* in an unpacked image, the user who unpacked it */
    Arena *arena;
} Examiner;

/*
 * Judges an entry or a sibling by names alone, and sets `source`. A verdict that is still healthy afterwards
 * has a source that exists. Returns false if out of memory.
 */
bool examine_name(const Examiner *examiner, Verdict *verdict);

/* The quick check of a Dalvik ODEX, after examine_name. `scratch` is a thread's own. */
void examine_content(const Examiner *examiner, Verdict *verdict, Buffer *scratch);

/* For one that passed: derives it again from its source, and compares. */
void examine_deeply(const Examiner *examiner, Verdict *verdict, Buffer *scratch);

/* Whether a source is still waiting for its first ODEX. */
void examine_source(const Examiner *examiner, Verdict *verdict);
