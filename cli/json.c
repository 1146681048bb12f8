#include "cli/json.h"

#include <errno.h>
#include <json_object.h>
#include <linkhash.h>
#include <stdarg.h>

#include "base/error-name.h"
#include "base/text.h"

static bool out_of_memory, printed;

static Json *checked(Json *value) {
    out_of_memory = out_of_memory || !value;
    return value;
}

static int attach(Json *parent, const char *key, Json *value) {
    if (!key)
        return json_object_array_add(parent, value);
    AUTO_FREE char *escaped = text_escaped(key);
    return escaped ? json_object_object_add(parent, escaped, value) : -1;
}

static Json *add(Json *parent, const char *key, Json *value) {
    if (parent && attach(parent, key, value) == 0)
        return value;
    out_of_memory = out_of_memory || parent;
    json_object_put(value);
    return NULL;
}

Json *json_new(void) {
    return checked(json_object_new_object());
}

void json_free(Json **document) {
    json_object_put(TAKE_PTR(*document));
}

Json *json_add_object(Json *parent, const char *key) {
    return add(parent, key, json_new());
}

Json *json_add_array(Json *parent, const char *key) {
    return add(parent, key, checked(json_object_new_array()));
}

void json_add_text(Json *parent, const char *key, const char *text) {
    AUTO_FREE char *escaped = text ? text_escaped(text) : NULL;

    add(parent, key, text ? checked(escaped ? json_object_new_string(escaped) : NULL) : NULL);
}

void json_add_format(Json *parent, const char *key, const char *format, ...) {
    va_list arguments;
    char *text;

    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        out_of_memory = true;
        return;
    }
    json_add_text(parent, key, text);
    free(text);
}

void json_add_number(Json *parent, const char *key, uint64_t number) {
    add(parent, key, checked(json_object_new_uint64(number)));
}

void json_add_signed(Json *parent, const char *key, int64_t number) {
    add(parent, key, checked(json_object_new_int64(number)));
}

void json_add_bool(Json *parent, const char *key, bool value) {
    add(parent, key, checked(json_object_new_boolean(value)));
}

void json_add_error(Json *parent, const Error *error) {
    json_add_text(parent, "error", error->message);
    json_add_text(parent, "error_kind", error_kind_name(error->kind));
}

static const char *first_text(const void *item) {
    const struct lh_entry *first = json_object_get_object(*(Json *const *)item)->head;

    return json_object_get_string(lh_entry_v(first));
}

static int compare_first_texts(const void *a, const void *b) {
    return strcmp(first_text(a), first_text(b));
}

void json_sort(Json *array) {
    if (!out_of_memory)
        json_object_array_sort(array, compare_first_texts);
}

bool json_print(Json *document, Error *error) {
    int style = JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;

    errno = 0; /* json-c leaves out what it has no memory for, and reports success */
    const char *text = out_of_memory ? NULL : json_object_to_json_string_ext(document, style);
    if (!text || errno == ENOMEM)
        return error_no_memory(error);
    puts(text);
    printed = true;
    return true;
}

bool json_was_printed(void) {
    return printed;
}
