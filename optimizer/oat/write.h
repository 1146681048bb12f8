/* Writing an OAT file of version 045 that holds no machine code. */
#pragma once

#include "base/buffer.h"
#include "optimizer/oat/image.h"

#define OAT_WRITTEN_VERSION "045"

/* An instruction set that files can be written for. */
typedef struct OatMachine {
    const char *name, *host; /* "arm", and as dex2oat-host spells it */
    OatIsa isa;
    uint16_t elf_machine;
    uint32_t elf_flags;
} OatMachine;

/* Any other name gives NULL and an ERROR_USAGE. */
const OatMachine *oat_machine(const char *name, Error *error);

typedef struct OatPart {
    const char *location;
    uint32_t source_checksum;
    Bytes dex;
    const uint8_t *statuses; /* an OatStatus for each class */
    uint32_t n_classes;
} OatPart;

typedef struct OatLabel {
    const OatMachine *machine;
    uint32_t features;
    const ImageHeader *image;
    const char *image_location, *command_line;
    const char *file_name; /* without its folder */
    bool is_pic;
} OatLabel;

/* The file is `head`, each DEX padded to a multiple of 4, and `tail`. So no DEX is copied. */
typedef struct OatFrame {
    Buffer head, tail;
    uint64_t file_size;
} OatFrame;

/* `frame` starts zeroed, and is to be freed after failure too. */
bool oat_frame_build(OatFrame *frame, const OatLabel *label, const OatPart *parts, size_t n_parts,
                     Error *error);
void oat_frame_free(OatFrame *frame);
