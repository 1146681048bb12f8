/* The values of settings and options. A bad one is an ERROR_USAGE that says what would do. */
#pragma once

#include "conf/settings.h"
#include "optimizer/target.h"

enum { MAX_PATHS = 256 };

bool parse_switch(const char *text, bool *value, Error *error);

/* A way to write an amount. A list of them ends with a zeroed one, and "" stands for a bare number. */
typedef struct Unit {
    const char *names; /* separated by spaces */
    uint64_t factor;
} Unit;

typedef struct Quantity {
    const char *expected; /* "a size such as 64M" */
    const Unit *units;
    bool adds_up; /* "1h 30min" */
} Quantity;

/* Sizes are in bytes and durations in microseconds. */
extern const Quantity count_quantity, percent_quantity, degrees_quantity, size_quantity, duration_quantity;

bool parse_quantity(const char *text, const Quantity *quantity, uint64_t *value, Error *error);

/* Appends absolute paths, between which stand colons, commas or spaces. Quotes keep a space in a path. */
bool parse_paths(const char *text, TextList *list, Arena *arena, Error *error);

/* Splits at colons alone and skips empty elements, as the VM does. False if out of memory. */
bool split_classpath(const char *text, TextList *list, Arena *arena);

/* "standard" or "mediatek", then methods such as Ljava/lang/Math;->log(D)D; either part may be absent. */
bool parse_inline_table(const char *text, InlineSetting *setting, Arena *arena, Error *error);

/* Unlike Android's dexopt, refuses what it does not understand. `has_processors` tells if u= was there. */
bool parse_flags(const char *text, Flags *flags, bool *has_processors, Error *error);
