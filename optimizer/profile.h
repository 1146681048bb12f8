/* All that differs between Android releases. Code asks about a named behaviour, never about a version. */
#pragma once

#include "base/error.h"

/* A method that the VM implements itself. Its position in the table goes into execute-inline. */
typedef struct InlineMethod {
    const char *owner, *name, *proto; /* "Ljava/lang/Math;", "min", "(II)I" */
} InlineMethod;

typedef struct InlineTable {
    const InlineMethod *methods;
    uint32_t count;
} InlineTable;

enum { MAX_INLINE_METHODS = 256 };

typedef enum BranchGcPoints { GC_ALL_BRANCHES, GC_BACKWARD, GC_BACKWARD_OR_SELF } BranchGcPoints;
typedef enum InstalldDialect {
    INSTALLD_2_2,
    INSTALLD_2_3,
    INSTALLD_4_0,
    INSTALLD_4_1,
    INSTALLD_4_2,
    INSTALLD_4_3,
    INSTALLD_4_4,
    INSTALLD_5_1,
} InstalldDialect;

/* ART sorts fields by name (5.0) or by kind, and from 6.0 packs them and fills the gaps that aligning leaves.
 */
typedef enum FieldLayout {
    LAYOUT_DALVIK,
    LAYOUT_BY_NAME,
    LAYOUT_BY_KIND,
    LAYOUT_FILLING_SMALLEST_GAP,
    LAYOUT_FILLING_LARGEST_GAP,
} FieldLayout;

/* A plain value: copy it and change `vm_build` or `inlines` for a vendor's VM. All false is Android 4.4. */
typedef struct Profile {
    const char *name; /* "4.0.3" */
    uint32_t first_sdk, last_sdk;
    uint32_t vm_build;
    uint32_t linear_alloc_limit;
    InlineTable inlines;
    InstalldDialect installd;

    /* Files and command lines */
    uint32_t max_dependency_size; /* a longer table is stale */
    bool header_records_options;
    bool keeps_host_prefix; /* dependency names are not cut at "/./" */
    bool boots_archives_only;
    bool zip_skips_sanity_checks; /* encryption flag, NUL in names, disk numbers, counts, comment length */
    bool zip_may_have_prefix;     /* the file need not start with a local header */
    bool lacks_preopt;
    bool ignores_processor_option; /* u=, and bits 0x40 and 0x80 of --dex */
    bool uniprocessor_by_default;

    /* Structure */
    bool refuses_version_036;
    bool refuses_unknown_flags; /* and trusts the verified flag of an input class */
    bool allows_any_ins_and_outs;

    /* Linking */
    bool repeats_inherited_interfaces;
    bool implementations_must_be_public; /* even abstract ones */
    bool inline_methods_optional;
    FieldLayout field_layout;
    bool overrides_within_package; /* a package-private method is not overridden from another package */
    bool resolves_boot_duplicates; /* a name that the input defines again still resolves, to the boot class */

    /* Verification */
    BranchGcPoints branch_gc_points;
    bool has_jumbo;
    bool loose_types;         /* float is int, double is long, and a use changes no type */
    bool loose_static_checks; /* registers are checked when used, and some rewritten opcodes pass */
    bool boolean_is_not_float;
    bool merges_soundly; /* a constant keeps its sign, and null and an unconstructed object conflict */
    bool null_array_gives_opcode_type;
    bool ignores_invoke_kind;
    bool narrows_after_instance_of; /* for observers only: Dalvik's verdicts never depend on it */
    bool truncates_switch_offset;
    uint32_t max_method_cells; /* registers × code units; 0 for any */

    /* Quickening */
    bool inlines_direct_calls;
    bool has_direct_empty; /* in place of object-init */
    bool lacks_volatile_opcodes;
    bool volatile_needs_small_offset;
    bool lacks_return_barrier;
    bool flags_boot_duplicates; /* as quickened, with o=a */
    bool verifies_all_first;
    bool stops_at_unresolved_call;
} Profile;

/* Oldest first. */
const Profile *profile_list(size_t *count);
const Profile *profile_newest(void);

/* "2.2" to "4.4.4", as in build.prop. Any other gives NULL and an ERROR_USAGE that names those known. */
const Profile *profile_for_release(const char *release, Error *error);

/* `release` may be NULL; it tells 4.0.3 from 4.0.4. NULL for a level that has no profile. */
const Profile *profile_for_sdk(uint32_t sdk, const char *release);

/* The two known vendor variants. The second also inlines invoke-direct if `vm_build` is 28. */
void profile_use_mediatek_inlines(Profile *profile);
void profile_set_vm_build(Profile *profile, uint32_t vm_build);
