/* The frames of Android's installd protocol: a 16-bit length, then words of text. */
#pragma once

#include "base/buffer.h"

enum { INSTALLD_MAX_TEXT = 1023, INSTALLD_MAX_ARGUMENTS = 7 };

typedef enum FrameStatus { FRAME_WHOLE, FRAME_PARTIAL, FRAME_BAD_LENGTH } FrameStatus;

/* The words point into `text`, so the value cannot be copied. */
typedef struct InstalldFrame {
    size_t size;    /* on the wire */
    size_t n_words; /* all of them, although only the first are listed */
    const char *words[1 + INSTALLD_MAX_ARGUMENTS];
    char text[INSTALLD_MAX_TEXT + 1];
} InstalldFrame;

/* Reads the request at the start of `input`. */
FrameStatus installd_frame_read(Bytes input, InstalldFrame *frame);

/* Appends a reply: the result, then the figures. */
void installd_frame_reply(Buffer *out, int result, const uint64_t *figures, size_t n_figures);

/* The protocol's white space, whatever the locale. */
#define INSTALLD_BLANKS " \t\n\v\f\r"
