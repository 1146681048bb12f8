#include "optimizer/oat/art-profile.h"

#include "base/text.h"
#include "optimizer/bounds.h"

static FieldLayout field_layout(const OatFormat *format) {
    static const struct {
        const char *version;
        FieldLayout layout;
    } earlier[] = {{"039", LAYOUT_BY_NAME}, {"045", LAYOUT_BY_KIND}, {"064", LAYOUT_FILLING_SMALLEST_GAP}};

    for (size_t i = 0; i < ARRAY_SIZE(earlier); i++)
        if (text_equal(format->version, earlier[i].version))
            return earlier[i].layout;
    return LAYOUT_FILLING_LARGEST_GAP;
}

Profile art_profile(const OatFormat *format) {
    return (Profile){
        .name = format->release,
        .linear_alloc_limit = MAX_LINKED_BYTES,
        .field_layout = field_layout(format),
        .overrides_within_package = true,
        .resolves_boot_duplicates = true,
        .narrows_after_instance_of = true,
    };
}
