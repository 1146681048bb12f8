#include "optimizer/oat/format.h"

#include <string.h>

static const OatFormat formats[] = {
    {"039", "009", "5.0", art_5_opcodes, .image = {24, 44, 0, 0}, .has_portable_trampolines = true,
     .has_gc_map_in_entry = true, .has_mapping_table = true},
    {"045", "012", "5.1", art_5_opcodes, .image = {24, 44, 0, 52}, .has_portable_trampolines = true,
     .has_gc_map_in_header = true, .has_mapping_table = true},
    {"064", "017", "6.0", art_6_opcodes, .image = {16, 36, 44, 48}, .has_gc_map_in_header = true,
     .has_mapping_table = true},
    {"079", "029", "7.0", art_6_opcodes, .image = {16, 52, 60, 64}, .has_tables = true},
    {"088", "030", "7.1", art_6_opcodes, .image = {16, 52, 60, 64}, .has_tables = true},
};

#define NAME_AT(names, position) ((size_t)(position) < ARRAY_SIZE(names) ? (names)[position] : NULL)

const OatFormat *oat_format(const void *version) {
    for (const OatFormat *format = formats; format < formats + ARRAY_SIZE(formats); format++)
        if (memcmp(version, format->version, sizeof format->version) == 0)
            return format;
    return NULL;
}

const OatFormat *oat_format_of_image(const void *version) {
    for (const OatFormat *format = formats; format < formats + ARRAY_SIZE(formats); format++)
        if (memcmp(version, format->image_version, sizeof format->image_version) == 0)
            return format;
    return NULL;
}

const char *oat_isa_name(uint32_t isa) {
    static const char *const names[] = {NULL, "arm", "arm64", "thumb2", "x86", "x86_64", "mips", "mips64"};
    return NAME_AT(names, isa);
}

const char *oat_isa_folder(uint32_t isa) {
    return oat_isa_name(isa == OAT_ISA_THUMB2 ? OAT_ISA_ARM : isa);
}

const char *oat_feature_name(const OatFormat *format, uint32_t isa, unsigned bit) {
    static const char *const early_arm[] = {"div", "lpae"};
    static const char *const arm[] = {"smp", "div", "atomic-ldrd-strd"};
    static const char *const arm64[] = {"smp", "a53"};
    static const char *const x86[] = {"smp", "ssse3", "sse4.1",   "sse4.2",
                                      "avx", "avx2",  "lock-add", "popcnt"};
    bool is_arm = isa == OAT_ISA_ARM || isa == OAT_ISA_THUMB2;

    if (format->has_portable_trampolines)
        return is_arm ? NAME_AT(early_arm, bit) : NULL;
    if (isa == OAT_ISA_X86 || isa == OAT_ISA_X86_64)
        return NAME_AT(x86, bit);
    if (isa == OAT_ISA_ARM64)
        return NAME_AT(arm64, bit);
    return is_arm ? NAME_AT(arm, bit) : NULL;
}

const char *oat_trampoline_name(const OatFormat *format, unsigned position) {
    enum { FIRST_PORTABLE = 3, N_PORTABLE = 3 };
    static const char *const names[OAT_MAX_TRAMPOLINES] = {
        "interpreter_to_interpreter", "interpreter_to_compiled", "jni_dlsym_lookup",  "portable_imt_conflict",
        "portable_resolution",        "portable_to_interpreter", "quick_generic_jni", "quick_imt_conflict",
        "quick_resolution",           "quick_to_interpreter"};

    if (!format->has_portable_trampolines && position >= FIRST_PORTABLE)
        position += N_PORTABLE;
    return NAME_AT(names, position);
}

const char *oat_status_name(int status) {
    static const char *const names[OAT_N_STATUSES] = {
        "retired",   "error",        "not-ready",  "indexed", "loaded",
        "resolving", "resolved",     "verifying",  "retry",   "verifying-at-run-time",
        "verified",  "initializing", "initialized"};
    return NAME_AT(names, status - OAT_STATUS_RETIRED);
}

const char *oat_class_type_name(unsigned type) {
    static const char *const names[OAT_N_CLASS_TYPES] = {"all-compiled", "some-compiled", "none-compiled"};
    return NAME_AT(names, type);
}
