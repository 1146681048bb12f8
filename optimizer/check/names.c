#include "optimizer/check/names.h"

#include <string.h>

enum { MAX_DIMENSIONS = 255, ENCODED_NUL = 0xc0 };

static const bool plain_name_characters[256] = {
    ['0' ... '9'] = true, ['A' ... 'Z'] = true, ['a' ... 'z'] = true,
    ['$'] = true,         ['-'] = true,         ['_'] = true,
};

/* Reads a unit of two or three bytes. Anything else gives 0. */
static uint32_t read_unit(const uint8_t **text) {
    const uint8_t *at = *text;

    if (at[0] < 0xc0 || !at[1] || (at[0] >= 0xe0 && !at[2]))
        return 0;
    *text += at[0] < 0xe0 ? 2 : 3;
    if (at[0] < 0xe0)
        return (at[0] & 0x1fu) << 6 | (at[1] & 0x3fu);
    return (at[0] & 0xfu) << 12 | (at[1] & 0x3fu) << 6 | (at[2] & 0x3fu);
}

static bool skip_other_name_character(const uint8_t **text) {
    const uint8_t *at = *text;
    uint32_t unit = read_unit(&at);
    bool valid = (unit >= 0xa1 && unit <= 0x1fff) || (unit >= 0x2010 && unit <= 0x2027) ||
                 (unit >= 0x2030 && unit <= 0xd7ff) || (unit >= 0xe000 && unit <= 0xffef);

    if (unit >= 0xd800 && unit <= 0xdbff)
        valid = (read_unit(&at) & 0xfc00) == 0xdc00;
    if (valid)
        *text = at;
    return valid;
}

static const char *skip_name_characters(const char *text) {
    const uint8_t *at = (const uint8_t *)text;

    do {
        while (plain_name_characters[*at])
            at++;
    } while (unlikely(*at >= 0x80) && skip_other_name_character(&at));
    return (const char *)at;
}

bool is_member_name(const char *text) {
    if (*text == '<')
        return strcmp(skip_name_characters(text + 1), ">") == 0;
    return *text && !*skip_name_characters(text);
}

bool is_descriptor(const char *text) {
    size_t n_dimensions = 0;

    for (; *text == '['; text++)
        n_dimensions++;
    if (n_dimensions > MAX_DIMENSIONS)
        return false;
    if (*text != 'L')
        return *text && !text[1] && strchr(n_dimensions ? "ZBSCIJFD" : "VZBSCIJFD", *text);
    do {
        const char *start = text + 1;
        text = skip_name_characters(start);
        if (text == start)
            return false;
    } while (*text == '/');
    return text[0] == ';' && !text[1];
}

static int rank(char byte) {
    return (uint8_t)byte == ENCODED_NUL ? 1 : 2 * (uint8_t)byte;
}

int compare_as_utf16(const char *a, const char *b) {
    for (; *a && *a == *b; a++)
        b++;
    return rank(*a) - rank(*b);
}
