#include "base/text.h"

enum { MAX_PIECE = 5 };

/* Returns the length of the shortest-form sequence at `text`, or 0. Surrogates pass. */
static size_t decode(const uint8_t *text, uint32_t *character) {
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};

    *character = text[0];
    if (text[0] < 0x80)
        return 1;
    if (text[0] < 0xc0 || text[0] > 0xf4)
        return 0;
    size_t length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    *character &= 0x7fu >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        *character = *character << 6 | (text[i] & 0x3f);
    }
    return *character >= lowest[length] && *character <= 0x10ffff ? length : 0;
}

static bool is_printable(uint32_t c) {
    bool control = c < 0x20 || (c >= 0x7f && c < 0xa0);
    bool reorders = (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    bool not_a_character = (c >= 0xd800 && c <= 0xdfff) || c == 0xfffe || c == 0xffff;
    return !control && !reorders && !not_a_character;
}

static bool join_surrogates(const uint8_t *text, uint32_t high, char piece[MAX_PIECE]) {
    uint32_t low;

    if (high < 0xd800 || high > 0xdbff || decode(text + 3, &low) != 3 || low < 0xdc00 || low > 0xdfff)
        return false;
    uint32_t c = 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
    piece[0] = (char)(0xf0 | c >> 18);
    for (unsigned i = 1; i < 4; i++)
        piece[i] = (char)(0x80 | (c >> (18 - 6 * i) & 0x3f));
    piece[4] = '\0';
    return true;
}

/* Writes what stands for the next character, and returns the rest of the text. */
static const char *next_piece(const char *text, char piece[MAX_PIECE]) {
    const uint8_t *bytes = (const uint8_t *)text;
    uint32_t character;
    size_t length = decode(bytes, &character);

    if (length && is_printable(character)) {
        memcpy(piece, text, length);
        piece[length] = '\0';
        return text + length;
    }
    if (length == 3 && join_surrogates(bytes, character, piece))
        return text + 6;
    snprintf(piece, MAX_PIECE, "\\x%02x", bytes[0]);
    return text + 1;
}

size_t text_escape(char *out, size_t size, const char *text) {
    char piece[MAX_PIECE];
    size_t length = 0;

    while (*text) {
        text = next_piece(text, piece);
        size_t piece_length = strlen(piece);
        if (piece_length >= size - length)
            break;
        memcpy(out + length, piece, piece_length);
        length += piece_length;
    }
    out[length] = '\0';
    return length;
}

void text_print(FILE *stream, const char *text) {
    char piece[MAX_PIECE];

    while (*text) {
        text = next_piece(text, piece);
        fputs(piece, stream);
    }
}

char *text_escaped(const char *text) {
    size_t size = strlen(text) * (MAX_PIECE - 1) + 1;
    char *escaped = malloc(size);

    if (escaped)
        text_escape(escaped, size, text);
    return escaped;
}
