/* The header of ART's boot image, boot.art. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "optimizer/oat/format.h"

#define IMAGE_MAGIC "art\n"

/* No version needs more of the file than this. */
enum { IMAGE_HEADER_SIZE = 68 };

typedef struct ImageHeader {
    const OatFormat *format;
    uint32_t address, size;
    uint32_t oat_checksum, oat_file_address, oat_data_address, oat_data_end, oat_file_end;
    int32_t patch_delta;
    uint32_t pointer_size; /* 0 if this version does not record it */
    bool is_pic;
} ImageHeader;

bool image_read_header(Bytes bytes, ImageHeader *header, Error *error);
