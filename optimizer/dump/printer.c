#include "optimizer/dump/printer.h"

#include <errno.h>
#include <stdarg.h>

#include "base/text.h"

enum { PIECE_SIZE = 64 * KIB, MAX_NUMBER_SIZE = sizeof "-2147483648" };

static void hand_over(Printer *printer) {
    if (!printer_failed(printer) && !printer->sink(printer->context, buffer_bytes(&printer->pending)))
        printer->errnum = errno;
    if (!printer->pending.failed)
        printer->pending.size = 0;
}

bool printer_flush(Printer *printer, Error *error) {
    hand_over(printer);
    if (printer->errnum)
        return error_from_errno(error, printer->errnum, "write the output");
    return !printer_failed(printer) || error_no_memory(error);
}

void printer_free(Printer *printer) {
    buffer_free(&printer->pending);
    buffer_free(&printer->scratch);
}

static void put_without_markup(Buffer *out, const char *text) {
    static const char markup[] = "<>&\"";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;"};

    for (;; text++) {
        size_t n_plain = strcspn(text, markup);
        buffer_append(out, text, n_plain);
        text += n_plain;
        if (!*text)
            return;
        buffer_text(out, entities[strchr(markup, *text) - markup]);
    }
}

void print_text(Printer *printer, const char *text) {
    AUTO_FREE char *escaped = NULL;

    if (unlikely(printer->escapes_controls))
        text = escaped = text_escaped(text);
    if (unlikely(!text))
        printer->errnum = ENOMEM;
    else if (printer->escapes_markup)
        put_without_markup(&printer->pending, text);
    else
        buffer_text(&printer->pending, text);
}

static ALWAYS_INLINE void put_number(Buffer *out, uint32_t value, char conversion, unsigned width,
                                     char fill) {
    char *at = (char *)buffer_reserve(out, MAX_NUMBER_SIZE);
    if (unlikely(!at))
        return;

    bool negative = conversion == 'd' && (int32_t)value < 0;
    char digits[MAX_NUMBER_SIZE], *end = digits + sizeof digits, *first = end;
    value = negative ? -value : value;
    do {
        *--first = "0123456789abcdef"[conversion == 'x' ? value % 16 : value % 10];
        value = conversion == 'x' ? value / 16 : value / 10;
    } while (value);
    if (negative)
        *--first = '-';
    while (end - first < (int)width)
        *--first = fill;

    out->size += (size_t)(end - first);
    while (first < end)
        *at++ = *first++;
}

void print_address(Printer *printer, uint32_t address) {
    uint8_t *at = likely(address <= UINT16_MAX) ? buffer_extend(&printer->pending, 4) : NULL;

    if (at)
        store_hex((char *)at, address, 4);
    else
        put_number(&printer->pending, address, 'x', 4, '0');
}

void print_number(Printer *printer, uint32_t value) {
    put_number(&printer->pending, value, 'd', 0, ' ');
}

void print(Printer *printer, const char *format, ...) {
    Buffer *out = &printer->pending;
    va_list arguments;

    va_start(arguments, format);
    while (*format) {
        if (*format != '%') {
            const char *end = strchrnul(format, '%');
            buffer_append(out, format, (size_t)(end - format));
            format = end;
            continue;
        }
        char fill = *++format == '0' ? *format++ : ' ';
        unsigned width = *format <= '9' ? (unsigned)(*format++ - '0') : 0;
        char conversion = *format++;
        if (conversion == 's')
            print_text(printer, va_arg(arguments, const char *));
        else if (conversion == 'c')
            buffer_u8(out, (uint8_t)va_arg(arguments, int));
        else if (conversion == 'x')
            put_number(out, va_arg(arguments, unsigned), 'x', width, fill);
        else
            put_number(out, va_arg(arguments, unsigned), conversion == 'd' ? 'd' : 'u', width, fill);
    }
    va_end(arguments);
    if (unlikely(out->size >= PIECE_SIZE))
        hand_over(printer);
}

void print_line_end(Printer *printer) {
    buffer_u8(&printer->pending, '\n');
    if (unlikely(printer->pending.size >= PIECE_SIZE))
        hand_over(printer);
}
