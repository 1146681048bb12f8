/* All that differs between the versions of ART's OAT files, and the names of their numbers. */
#pragma once

#include "optimizer/dex/opcode.h"

#define OAT_MAGIC "oat\n"
#define OAT_VERSIONS_TEXT "039, 045, 064, 079 and 088 (Android 5.0 to 7.1)"

/* Offsets in boot.art; 0 for a field that it lacks. The OAT file's four addresses follow its checksum. */
typedef struct ImageLayout {
    uint8_t oat_checksum, patch_delta, pointer_size, is_pic;
} ImageLayout;

typedef struct OatFormat {
    char version[4], image_version[4];
    const char *release; /* "5.1" */
    const OpcodeInfo *opcodes;
    ImageLayout image;
    bool has_portable_trampolines;
    bool has_gc_map_in_entry, has_gc_map_in_header, has_mapping_table;
    bool has_tables; /* class offsets apart from the record, type lookup and quickening tables */
} OatFormat;

/* `version` is the four bytes after a magic. NULL if it is unknown. */
const OatFormat *oat_format(const void *version);
const OatFormat *oat_format_of_image(const void *version);

typedef enum OatIsa {
    OAT_ISA_ARM = 1,
    OAT_ISA_ARM64,
    OAT_ISA_THUMB2,
    OAT_ISA_X86,
    OAT_ISA_X86_64,
    OAT_ISA_MIPS,
    OAT_ISA_MIPS64,
} OatIsa;

/* Each gives NULL for an unknown value. The folder of Thumb-2 is "arm". */
const char *oat_isa_name(uint32_t isa);
const char *oat_isa_folder(uint32_t isa);
const char *oat_feature_name(const OatFormat *format, uint32_t isa, unsigned bit);

enum { OAT_MAX_TRAMPOLINES = 10 };

/* In header order; NULL past the last one of this version. */
const char *oat_trampoline_name(const OatFormat *format, unsigned position);

/* Those that a compiler stores. The values between them are run-time states. */
typedef enum OatStatus {
    OAT_STATUS_RETIRED = -2,
    OAT_STATUS_ERROR = -1,
    OAT_STATUS_NOT_READY = 0,
    OAT_STATUS_RESOLVED = 4,
    OAT_STATUS_RETRY = 6,
    OAT_STATUS_VERIFIED = 8,
    OAT_STATUS_INITIALIZED = 10,
} OatStatus;
enum { OAT_N_STATUSES = OAT_STATUS_INITIALIZED - OAT_STATUS_RETIRED + 1 };

/* Which methods of a class have an entry. */
typedef enum OatClassType { OAT_CLASS_ALL, OAT_CLASS_SOME, OAT_CLASS_NONE, OAT_N_CLASS_TYPES } OatClassType;

/* NULL for an unknown value. */
const char *oat_status_name(int status);
const char *oat_class_type_name(unsigned type);
