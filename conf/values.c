#include "conf/values.h"

#include <ctype.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/text.h"

#define SECONDS(count) ((count)*USEC_PER_SECOND)
#define SPACES " \t"

const Quantity count_quantity = {"a whole number", (const Unit[]){{"", 1}, {0}}, false};
const Quantity percent_quantity = {"a whole percentage", (const Unit[]){{"", 1}, {"% percent", 1}, {0}},
                                   false};
const Quantity degrees_quantity = {"whole degrees Celsius", (const Unit[]){{"", 1}, {"C °C °", 1}, {0}},
                                   false};

const Quantity size_quantity = {
    "a size such as 64M",
    (const Unit[]){{"", 1},
                   {"B byte bytes", 1},
                   {"K KB KiB", KIB},
                   {"M MB MiB", MIB},
                   {"G GB GiB", UINT64_C(1) << 30},
                   {"T TB TiB", UINT64_C(1) << 40},
                   {0}},
    false,
};

const Quantity duration_quantity = {
    "a time such as 90s, 15min or 1d",
    (const Unit[]){{"", SECONDS(1)},
                   {"ms msec", 1000},
                   {"s sec secs second seconds", SECONDS(1)},
                   {"m min mins minute minutes", SECONDS(60)},
                   {"h hr hrs hour hours", SECONDS(3600)},
                   {"d day days", SECONDS(86400)},
                   {"w week weeks", SECONDS(7 * 86400)},
                   {0}},
    true,
};

/* Whether the first `length` characters of `text` are one of the words, in any letter case. */
static bool is_among(const char *text, size_t length, const char *words) {
    for (size_t word_length;; words += word_length + 1) {
        word_length = strcspn(words, " ");
        if (word_length == length && strncasecmp(text, words, length) == 0)
            return true;
        if (!words[word_length])
            return false;
    }
}

bool parse_switch(const char *text, bool *value, Error *error) {
    *value = is_among(text, strlen(text), "yes y true on 1 enabled");
    return *value || is_among(text, strlen(text), "no n false off 0 disabled") ||
           error_usage(error, "'%s' is neither yes nor no", text);
}

/* A decimal number as a fraction. */
typedef struct Decimal {
    uint64_t digits, divisor;
} Decimal;

static bool read_decimal(const char **text, Decimal *number) {
    enum { MAX_DIGITS = 18 };
    unsigned n_digits = 0;
    bool after_point = false;

    *number = (Decimal){0, 1};
    for (; isdigit((unsigned char)**text) || (**text == '.' && !after_point); ++*text) {
        if (**text == '.') {
            after_point = true;
            continue;
        }
        if (++n_digits > MAX_DIGITS)
            return false;
        number->digits = number->digits * 10 + (uint64_t)(**text - '0');
        number->divisor *= after_point ? 10 : 1;
    }
    return n_digits > 0;
}

/* One number and its unit. In a sum, each needs its unit. */
static bool read_term(const char **text, const Unit *unit, bool is_first, uint64_t *value) {
    Decimal number;

    if (!read_decimal(text, &number))
        return false;
    const char *name = *text + strspn(*text, SPACES);
    size_t length = strcspn(name, SPACES "0123456789");
    *text = name + length + strspn(name + length, SPACES);
    while (unit->names && !is_among(name, length, unit->names))
        unit++;
    if (!unit->names || (length == 0 && (**text || !is_first)) || (unit->factor == 1 && number.divisor > 1))
        return false;
    if (__builtin_mul_overflow(number.digits, unit->factor, value))
        return false;
    *value /= number.divisor;
    return true;
}

bool parse_quantity(const char *text, const Quantity *quantity, uint64_t *value, Error *error) {
    const char *start = text + (*text == '+'), *rest = start;
    uint64_t term;

    *value = 0;
    if (is_among(text, strlen(text), "never none off unlimited infinity auto"))
        return true;
    do {
        if (!read_term(&rest, quantity->units, rest == start, &term) ||
            __builtin_add_overflow(*value, term, value) || (*rest && !quantity->adds_up))
            return error_usage(error, "'%s' is not %s", text, quantity->expected);
    } while (*rest);
    return true;
}

/* Gives the list room for `n_more` items. */
static bool list_reserve(TextList *list, size_t n_more, Arena *arena) {
    const char **items = ARENA_NEW(arena, const char *, list->count + n_more);

    if (items && list->count)
        memcpy(items, list->items, list->count * sizeof *items);
    list->items = items;
    return items;
}

/* A quoted text may be one path with spaces in it, or a whole list. */
static size_t path_length(const char *path, bool quoted) {
    size_t length = strcspn(path, SPACES ":,;\"'");

    while (quoted && isblank((unsigned char)path[length])) {
        size_t next = length + strspn(path + length, SPACES);
        if (strchr("/:,;\"'", path[next]))
            break;
        length = next + strcspn(path + next, SPACES ":,;\"'");
    }
    return length;
}

bool parse_paths(const char *text, TextList *list, Arena *arena, Error *error) {
    bool quoted = false;

    if (!list_reserve(list, strlen(text) / 2 + 1, arena))
        return error_no_memory(error);
    for (size_t length; *text; text += MAX(length, 1)) {
        length = path_length(text, quoted && !isblank((unsigned char)*text));
        quoted ^= *text == '"' || *text == '\'';
        if (length == 0)
            continue;
        if (*text != '/')
            return error_usage(error, "'%.*s' is not a device path, which starts with /", (int)length, text);
        if (list->count == MAX_PATHS)
            return error_usage(error, "more than %d paths", MAX_PATHS);
        char *path = ARENA_NEW(arena, char, length + 1);
        if (!path)
            return error_no_memory(error);
        memcpy(path, text, length);
        for (size_t end = length; end > 1 && path[end - 1] == '/';)
            path[--end] = '\0';
        list->items[list->count++] = path;
    }
    return true;
}

bool split_classpath(const char *text, TextList *list, Arena *arena) {
    char *rest = arena_strdup(arena, text);

    if (!rest || !list_reserve(list, strlen(text) / 2 + 1, arena))
        return false;
    for (const char *element; (element = strsep(&rest, ":"));)
        if (*element)
            list->items[list->count++] = element;
    return true;
}

/* The text after one type descriptor, or NULL. */
static const char *skip_type(const char *text) {
    text += strspn(text, "[");
    const char *last = *text == 'L' ? strchr(text, ';') : *text && strchr("ZBSCIJFD", *text) ? text : NULL;
    return last ? last + 1 : NULL;
}

static bool is_prototype(const char *text) {
    for (text++; text && *text != ')';)
        text = skip_type(text);
    return text && (text_equal(text, ")V") || ((text = skip_type(text + 1)) && !*text));
}

/* Cuts `word` into its parts. */
static bool parse_method(char *word, InlineMethod *method, Arena *arena, Error *error) {
    char *arrow = strstr(word, ";->"), *proto = arrow ? strchr(arrow, '(') : NULL;

    if (*word != 'L' || !proto || proto == arrow + strlen(";->") || !is_prototype(proto))
        return error_usage(
            error, "'%s' is not standard, mediatek or a method such as Ljava/lang/Math;->log(D)D", word);
    *method = (InlineMethod){word, arrow + strlen(";->"), arena_strdup(arena, proto)};
    arrow[1] = *proto = '\0';
    return method->proto || error_no_memory(error);
}

bool parse_inline_table(const char *text, InlineSetting *setting, Arena *arena, Error *error) {
    InlineMethod *methods = ARENA_NEW(arena, InlineMethod, MIN(strlen(text), MAX_INLINE_METHODS));
    char *rest = arena_strdup(arena, text);

    if (!methods || !rest)
        return error_no_memory(error);
    *setting = (InlineSetting){.more.methods = methods};
    for (char *word; (word = strsep(&rest, SPACES ",\"'"));) {
        if (!*word)
            continue;
        bool is_first = setting->base == INLINES_UNSET;
        if (is_first)
            setting->base = strcasecmp(word, "standard") == 0   ? INLINES_STANDARD
                            : strcasecmp(word, "mediatek") == 0 ? INLINES_MEDIATEK
                                                                : INLINES_EMPTY;
        if (is_first && setting->base != INLINES_EMPTY)
            continue;
        if (setting->more.count == MAX_INLINE_METHODS)
            return error_usage(error, "more than %d methods", MAX_INLINE_METHODS);
        if (!parse_method(word, &methods[setting->more.count++], arena, error))
            return false;
    }
    return true;
}

bool parse_flags(const char *text, Flags *flags, bool *has_processors, Error *error) {
    char known[] = "v=a,o=v,m=n,u=n";

    *has_processors = false;
    for (size_t length; *(text += strspn(text, SPACES ",")); text += length) {
        length = strcspn(text, SPACES ",");
        if (!is_among(text, length, "v=n v=r v=a o=n o=v o=f o=a m=y m=n u=y u=n"))
            return error_usage(error, "'%.*s' is not one of v=n|r|a, o=n|v|a, m=y|n and u=y|n", (int)length,
                               text);
        char key[] = {(char)tolower(text[0]), '=', '\0'};
        strstr(known, key)[2] = (char)tolower(text[2]);
        *has_processors = *has_processors || key[0] == 'u';
    }
    *flags = flags_search(known, false);
    return true;
}
