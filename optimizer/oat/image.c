#include "optimizer/oat/image.h"

static uint32_t optional_field(Bytes bytes, uint8_t offset) {
    return offset ? load_u32(bytes.data + offset) : 0;
}

bool image_read_header(Bytes bytes, ImageHeader *header, Error *error) {
    if (!bytes_start_with(bytes, IMAGE_MAGIC, 4))
        return error_refuse(error, "not a boot image: it does not start with \"art\"");
    if (bytes.size < IMAGE_HEADER_SIZE)
        return error_refuse(error, "the image is cut short: %zu bytes cannot hold its header", bytes.size);
    const OatFormat *format = oat_format_of_image(bytes.data + 4);
    if (!format)
        return error_refuse(error, "image version %.4s is not supported, only those of Android 5.0 to 7.1",
                            bytes.data + 4);

    const ImageLayout *layout = &format->image;
    const uint8_t *oat = bytes.data + layout->oat_checksum;
    *header = (ImageHeader){.format = format,
                            .address = load_u32(bytes.data + 8),
                            .size = load_u32(bytes.data + 12),
                            .oat_checksum = load_u32(oat),
                            .oat_file_address = load_u32(oat + 4),
                            .oat_data_address = load_u32(oat + 8),
                            .oat_data_end = load_u32(oat + 12),
                            .oat_file_end = load_u32(oat + 16),
                            .patch_delta = (int32_t)load_u32(bytes.data + layout->patch_delta),
                            .pointer_size = optional_field(bytes, layout->pointer_size),
                            .is_pic = optional_field(bytes, layout->is_pic)};
    return true;
}
