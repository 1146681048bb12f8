/*
 * Nested facts, stated once and shown either as JSON or as indented lines for people. A line's label is its
 * key with spaces for underscores. In a list, the key is NULL.
 */
#pragma once

#include "cli/json.h"
#include "cli/table.h"

typedef struct Sheet {
    Json *json;   /* the object or array that is being filled */
    Table *table; /* of two columns; NULL for JSON */
    int depth;
} Sheet;

Sheet sheet_section(Sheet parent, const char *key);
Sheet sheet_list(Sheet parent, const char *key);

/* An object in a list, that starts with its name. People see the name as its heading. */
Sheet sheet_item(Sheet list, const char *key, const char *name);

/* A list item that fits one line: an object of two texts in JSON. */
void sheet_pair(Sheet list, const char *name_key, const char *name, const char *value_key, const char *value);

/* A NULL text is null in JSON, and no line for people. */
void sheet_text(Sheet sheet, const char *key, const char *text);
void sheet_number(Sheet sheet, const char *key, int64_t number);
void sheet_bool(Sheet sheet, const char *key, bool value);

/* A number in JSON too. */
void sheet_hex(Sheet sheet, const char *key, uint32_t number);

/* A fact whose key comes from the input, and is shown as it is. */
void sheet_entry(Sheet sheet, const char *key, const char *text);

/* A count of the things that JSON knows by a number, and people by a `label`. */
void sheet_count(Sheet sheet, const char *key, const char *label, uint32_t count);
