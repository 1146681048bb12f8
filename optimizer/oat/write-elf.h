/* The ELF wrapping of Android 5: 32-bit for every processor, with an empty .text. */
#pragma once

#include "optimizer/oat/write.h"

/* Appends the page before the OAT data to `head`, and all that follows `data_size` bytes of it to `tail`. */
void oat_wrap_in_elf(const OatLabel *label, uint32_t data_size, Buffer *head, Buffer *tail);
