/*
 * Builds the JSON that verbs print. Each function adds to an object under `key`, or to an array if `key` is
 * NULL. Running out of memory is sticky and NULL parents are ignored, so only json_print needs a check.
 */
#pragma once

#include "base/error.h"

typedef struct json_object Json;

/* An empty object. */
Json *json_new(void);
void json_free(Json **document);
#define AUTO_JSON CLEANUP(json_free)

Json *json_add_object(Json *parent, const char *key);
Json *json_add_array(Json *parent, const char *key);

/* Any bytes, escaped as by text_escape. NULL gives null. */
void json_add_text(Json *parent, const char *key, const char *text);
void json_add_format(Json *parent, const char *key, const char *format, ...) PRINTF_LIKE(3, 4);
void json_add_number(Json *parent, const char *key, uint64_t number);
void json_add_signed(Json *parent, const char *key, int64_t number);
void json_add_bool(Json *parent, const char *key, bool value);

/* "error": the message, and "error_kind": "input", "usage" or "system". */
void json_add_error(Json *parent, const Error *error);

/* Orders an array of objects by the text of their first member. */
void json_sort(Json *array);

/* To standard output. */
bool json_print(Json *document, Error *error);
bool json_was_printed(void);
