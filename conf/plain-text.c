#include "conf/plain-text.h"

#include <ctype.h>

enum { BYTE_ORDER_MARK = 0xfeff, END_OF_DOS_FILE = 0x1a };

typedef struct Encoding {
    size_t unit_size;
    bool big_endian;
} Encoding;

static const struct {
    const char *typed, *plain;
} look_alikes[] = {
    {"\r\n", "\n"},   {"\r", "\n"},     {"\ufeff", ""},  {"\u200b", ""},  {"\u200e", ""},  {"\u200f", ""},
    {"\u2060", ""},   {"\u00ad", ""},   {"\u00a0", " "}, {"\u2009", " "}, {"\u202f", " "}, {"\u3000", " "},
    {"\u201c", "\""}, {"\u201d", "\""}, {"\u2018", "'"}, {"\u2019", "'"}, {"\u2011", "-"}, {"\u2013", "-"},
};

static uint32_t load_unit(const uint8_t *at, Encoding encoding) {
    uint32_t unit = 0;

    for (size_t i = 0; i < encoding.unit_size; i++)
        unit = unit << 8 | at[encoding.big_endian ? i : encoding.unit_size - 1 - i];
    return unit;
}

/* Each of these files starts with a mark or with an ASCII character. */
static Encoding detect_encoding(Bytes raw) {
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};

    for (size_t i = 0; i < ARRAY_SIZE(wide); i++) {
        uint32_t first = raw.size >= wide[i].unit_size ? load_unit(raw.data, wide[i]) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return wide[i];
    }
    return (Encoding){1, false};
}

static void append_utf8(Buffer *text, uint32_t character) {
    static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
    unsigned n_more = (unsigned)((character >= 0x80) + (character >= 0x800) + (character >= 0x10000));

    buffer_u8(text, (uint8_t)(leads[n_more] | character >> 6 * n_more));
    while (n_more--)
        buffer_u8(text, (uint8_t)(0x80 | (character >> 6 * n_more & 0x3f)));
}

static void convert_to_utf8(Bytes raw, Encoding encoding, Buffer *text) {
    Reader reader = reader_at(raw, 0);

    for (const uint8_t *at; (at = reader_take(&reader, encoding.unit_size));) {
        uint32_t character = load_unit(at, encoding);
        if (character >> 10 == 0xd800 >> 10 && (at = reader_take(&reader, encoding.unit_size)))
            character = 0x10000 + ((character & 0x3ff) << 10) + (load_unit(at, encoding) & 0x3ff);
        append_utf8(text, character);
    }
}

/* Returns how many bytes of `rest` it used. */
static size_t append_special(Buffer *text, Bytes rest) {
    for (size_t i = 0; i < ARRAY_SIZE(look_alikes); i++) {
        size_t length = strlen(look_alikes[i].typed);
        if (bytes_start_with(rest, look_alikes[i].typed, length)) {
            buffer_text(text, look_alikes[i].plain);
            return length;
        }
    }
    buffer_u8(text, rest.data[0]);
    return 1;
}

static bool append_plain(Buffer *text, Bytes utf8) {
    while (utf8.size && (utf8.data[utf8.size - 1] == '\0' || utf8.data[utf8.size - 1] == END_OF_DOS_FILE))
        utf8.size--;
    for (size_t at = 0; at < utf8.size;) {
        uint8_t byte = utf8.data[at];
        if (byte == '\0')
            return false;
        if (byte == '\r' || byte >= 0x80)
            at += append_special(text, bytes_slice(utf8, at, utf8.size - at));
        else
            buffer_u8(text, utf8.data[at++]);
    }
    return true;
}

bool plain_text_decode(Bytes raw, Buffer *text, Error *error) {
    CLEANUP(buffer_free) Buffer converted = {0};
    Encoding encoding = detect_encoding(raw);

    if (encoding.unit_size > 1) {
        convert_to_utf8(raw, encoding, &converted);
        raw = buffer_bytes(&converted);
    }
    bool is_text = append_plain(text, raw);
    buffer_u8(text, '\0');
    if (text->failed || converted.failed)
        return error_no_memory(error);
    return is_text || error_refuse(error, "not a text file: it holds a NUL");
}

char *plain_text_trim(char *text) {
    while (isspace((unsigned char)*text))
        text++;
    for (char *end = strchr(text, '\0'); end > text && isspace((unsigned char)end[-1]);)
        *--end = '\0';
    return text;
}

char *plain_text_unquote(char *text) {
    char *closing = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;

    if (!closing || closing[1])
        return text;
    *closing = '\0';
    return plain_text_trim(text + 1);
}
