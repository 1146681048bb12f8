/* What an audit asks of an OAT file beyond what it asks of any. Each function may set the verdict. */
#pragma once

#include "cache/art/fresh.h"
#include "cache/examine.h"

/* Settles a file that is no app's OAT file, such as a boot image, and returns whether it did. */
bool art_examine_other(const Examiner *examiner, Verdict *verdict);

/* Whether the file is out of date, with the cause in `freshness`. The source may be stripped, but opens. */
bool art_examine_is_stale(const Examiner *examiner, Verdict *verdict, const Oat *oat, Freshness *freshness);

/* Derives the file again, if it is one of ours, and compares the code and the class statuses. */
void art_examine_deeply(const Examiner *examiner, Verdict *verdict, const Oat *oat, const Source *source);

/* Whether the source is in the boot image, or has a cache entry or a sibling for any instruction set. */
bool art_examine_has_oat(const Examiner *examiner, const char *source);

/* Whether every DEX of the source is whole, so that a compiler could make the file again. */
bool art_source_is_whole(const Source *source);
