/* Text on its way to a sink, in large pieces. Failure is sticky, so a run of writes needs one check. */
#pragma once

#include "base/buffer.h"
#include "optimizer/dex/dex.h"

/* Returns false with errno set. */
typedef bool PrinterSink(void *context, Bytes text);

/* Set the first four fields and leave the rest zeroed. */
typedef struct Printer {
    PrinterSink *sink;
    void *context;
    bool escapes_controls; /* in every %s, as text_escape does */
    bool escapes_markup;   /* in every %s, for an XML attribute */

    Buffer pending, scratch;
    int errnum; /* why the sink failed */
} Printer;

static inline bool printer_failed(const Printer *printer) {
    return printer->errnum || printer->pending.failed || printer->scratch.failed;
}

/* Hands over what is pending, and reports any failure so far. */
bool printer_flush(Printer *printer, Error *error);
void printer_free(Printer *printer);

/*
 * A printf several times as fast as the C library's, since a dump is little else. It knows %s, %c, and
 * %d, %u and %x with a width of one digit and the flag 0.
 */
void print(Printer *printer, const char *format, ...) PRINTF_LIKE(2, 3);

/* %s, %04x, %d and a newline with no format to read, for the two kinds of line that make most of a dump. */
void print_text(Printer *printer, const char *text);
void print_address(Printer *printer, uint32_t address);
void print_number(Printer *printer, uint32_t value);
void print_line_end(Printer *printer);

/* The program's own text: never escaped. */
static inline void print_literal(Printer *printer, const char *text) {
    buffer_text(&printer->pending, text);
}

/* Writes exactly `n_digits`, and returns the position after them. */
static inline char *store_hex(char *at, uint32_t value, unsigned n_digits) {
    for (unsigned i = n_digits; i--; value >>= 4)
        at[i] = "0123456789abcdef"[value & 0xf];
    return at + n_digits;
}
