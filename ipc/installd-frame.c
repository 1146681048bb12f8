#include "ipc/installd-frame.h"

#include <inttypes.h>

enum { LENGTH_SIZE = 2 };

static void split_words(InstalldFrame *frame) {
    frame->words[0] = frame->text;
    frame->n_words = 1;
    for (char *at = frame->text; (at = strpbrk(at, INSTALLD_BLANKS));) {
        *at++ = '\0';
        if (frame->n_words < ARRAY_SIZE(frame->words))
            frame->words[frame->n_words] = at;
        frame->n_words++;
        /* The byte after a separator belongs to the next word, even if it is a blank. */
        if (*at)
            at++;
    }
}

FrameStatus installd_frame_read(Bytes input, InstalldFrame *frame) {
    Reader reader = reader_at(input, 0);
    size_t length = reader_u16(&reader);

    if (reader.failed)
        return FRAME_PARTIAL;
    if (length == 0 || length > INSTALLD_MAX_TEXT)
        return FRAME_BAD_LENGTH;
    const uint8_t *text = reader_take(&reader, length);
    if (!text)
        return FRAME_PARTIAL;
    memcpy(frame->text, text, length);
    frame->text[length] = '\0';
    frame->size = LENGTH_SIZE + length;
    split_words(frame);
    return FRAME_WHOLE;
}

void installd_frame_reply(Buffer *out, int result, const uint64_t *figures, size_t n_figures) {
    size_t start = out->size;

    buffer_zeros(out, LENGTH_SIZE);
    buffer_printf(out, "%d", result);
    for (size_t i = 0; i < n_figures; i++)
        buffer_printf(out, " %" PRIu64, figures[i]);
    if (!out->failed)
        store_u16(out->data + start, (uint16_t)(out->size - start - LENGTH_SIZE));
}
