/* Text files as editors save them, brought to one form. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#define MAX_TEXT_FILE_SIZE MIB

/*
 * Appends `raw` as UTF-8 with a NUL after it. Takes UTF-8, UTF-16 and UTF-32 with or without a byte-order
 * mark, and any line ending. Typographic spaces, quotes and dashes become plain ones, and invisible
 * characters go. Bytes of other encodings stay as they are. Refuses text with a NUL in it, but leaves what
 * came before.
 */
bool plain_text_decode(Bytes raw, Buffer *text, Error *error);

/* Both work in place. The second takes off one pair of quotes, if they enclose the whole text. */
char *plain_text_trim(char *text);
char *plain_text_unquote(char *text);
