#include "optimizer/profile.h"

#include "base/text.h"

#define LANG(name) "Ljava/lang/" name ";"

/* clang-format off */
#define FIRST_INLINES                                                                           \
    {"Lorg/apache/harmony/dalvik/NativeTestTarget;", "emptyInlineMethod", "()V"},               \
    {LANG("String"), "charAt", "(I)C"}, {LANG("String"), "compareTo", "(Ljava/lang/String;)I"}, \
    {LANG("String"), "equals", "(Ljava/lang/Object;)Z"}
#define MATH_INLINES(owner)                                                                         \
    {owner, "abs", "(I)I"}, {owner, "abs", "(J)J"}, {owner, "abs", "(F)F"}, {owner, "abs", "(D)D"}, \
    {owner, "min", "(II)I"}, {owner, "max", "(II)I"}, {owner, "sqrt", "(D)D"}

static const InlineMethod froyo_inlines[] = {
    FIRST_INLINES,
    {LANG("String"), "indexOf", "(I)I"}, {LANG("String"), "indexOf", "(II)I"},
    {LANG("String"), "length", "()I"},
    MATH_INLINES(LANG("Math")), {LANG("Math"), "cos", "(D)D"}, {LANG("Math"), "sin", "(D)D"},
};

/* Each later table starts with the one before. */
static const InlineMethod later_inlines[] = {
    FIRST_INLINES,
    {LANG("String"), "fastIndexOf", "(II)I"}, {LANG("String"), "isEmpty", "()Z"},
    {LANG("String"), "length", "()I"},
    MATH_INLINES(LANG("Math")), {LANG("Math"), "cos", "(D)D"}, {LANG("Math"), "sin", "(D)D"},
    {LANG("Float"), "floatToIntBits", "(F)I"}, {LANG("Float"), "floatToRawIntBits", "(F)I"},
    {LANG("Float"), "intBitsToFloat", "(I)F"},
    {LANG("Double"), "doubleToLongBits", "(D)J"}, {LANG("Double"), "doubleToRawLongBits", "(D)J"},
    {LANG("Double"), "longBitsToDouble", "(J)D"},
    /* Android 4.2 */
    MATH_INLINES(LANG("StrictMath")),
    /* MediaTek */
    {LANG("Math"), "log", "(D)D"}, {LANG("Math"), "atan", "(D)D"}, {LANG("Math"), "exp", "(D)D"},
    {LANG("Integer"), "highestOneBit", "(I)I"}, {LANG("Integer"), "lowestOneBit", "(I)I"},
    {LANG("Integer"), "numberOfLeadingZeros", "(I)I"}, {LANG("Integer"), "numberOfTrailingZeros", "(I)I"},
    {LANG("Integer"), "bitCount", "(I)I"},
    {LANG("Long"), "highestOneBit", "(J)J"}, {LANG("Long"), "lowestOneBit", "(J)J"},
    {LANG("Long"), "numberOfLeadingZeros", "(J)I"}, {LANG("Long"), "numberOfTrailingZeros", "(J)I"},
    {LANG("Long"), "bitCount", "(J)I"},
};

#define RELEASE(text, first, last, build, linear_alloc_mib, table, n_inlines, dialect)            \
    .name = (text), .first_sdk = (first), .last_sdk = (last), .vm_build = (build),                \
    .linear_alloc_limit = (linear_alloc_mib) * MIB, .inlines = {table, n_inlines}, .installd = (dialect)

/* Each group holds for the named release and all before it. */
#define UP_TO_4_3 .zip_skips_sanity_checks = true, .refuses_unknown_flags = true
#define UP_TO_4_2 UP_TO_4_3, .implementations_must_be_public = true
#define UP_TO_4_0 UP_TO_4_2, .repeats_inherited_interfaces = true, .null_array_gives_opcode_type = true
#define UP_TO_2_3 UP_TO_4_0, .header_records_options = true, .boots_archives_only = true,             \
    .uniprocessor_by_default = true, .refuses_version_036 = true, .inline_methods_optional = true,    \
    .loose_types = true, .loose_static_checks = true, .inlines_direct_calls = true,                   \
    .has_direct_empty = true, .lacks_return_barrier = true
#define FROM_2_3_TO_4_3 .max_dependency_size = 2064, .zip_may_have_prefix = true

static const Profile profiles[] = {
    {RELEASE("2.2", 8, 8, 19, 5, froyo_inlines, 16, INSTALLD_2_2), UP_TO_2_3,
     .max_dependency_size = 1040, .keeps_host_prefix = true, .lacks_preopt = true,
     .ignores_processor_option = true, .allows_any_ins_and_outs = true, .branch_gc_points = GC_BACKWARD,
     .ignores_invoke_kind = true, .truncates_switch_offset = true, .max_method_cells = 2 * MIB,
     .lacks_volatile_opcodes = true, .verifies_all_first = true, .stops_at_unresolved_call = true},
    {RELEASE("2.3", 9, 10, 23, 5, later_inlines, 22, INSTALLD_2_3), UP_TO_2_3, FROM_2_3_TO_4_3,
     .branch_gc_points = GC_BACKWARD_OR_SELF, .volatile_needs_small_offset = true,
     .flags_boot_duplicates = true},
    {RELEASE("4.0.3", 14, 15, 27, 8, later_inlines, 22, INSTALLD_4_0), UP_TO_4_0, FROM_2_3_TO_4_3,
     .has_jumbo = true, .boolean_is_not_float = true},
    {RELEASE("4.0.4", 15, 15, 27, 8, later_inlines, 22, INSTALLD_4_0), UP_TO_4_0, FROM_2_3_TO_4_3,
     .has_jumbo = true},
    {RELEASE("4.1", 16, 16, 27, 16, later_inlines, 22, INSTALLD_4_1), UP_TO_4_2, FROM_2_3_TO_4_3},
    {RELEASE("4.2", 17, 17, 27, 16, later_inlines, 29, INSTALLD_4_2), UP_TO_4_2, FROM_2_3_TO_4_3},
    {RELEASE("4.3", 18, 18, 27, 16, later_inlines, 29, INSTALLD_4_3), UP_TO_4_3, FROM_2_3_TO_4_3},
    {RELEASE("4.4", 19, 19, 27, 16, later_inlines, 29, INSTALLD_4_4), .max_dependency_size = 2064},
};
/* clang-format on */

const Profile *profile_list(size_t *count) {
    *count = ARRAY_SIZE(profiles);
    return profiles;
}

const Profile *profile_newest(void) {
    return &profiles[ARRAY_SIZE(profiles) - 1];
}

/* "4.4" covers "4.4", "4.4.2" and "4.4.2-r1", but neither "4.40" nor "4.4W". */
static bool covers(const char *name, const char *release) {
    return text_starts_with(release, name) && strchr(".-_ ", release[strlen(name)]);
}

const Profile *profile_for_release(const char *release, Error *error) {
    for (size_t i = 0; i < ARRAY_SIZE(profiles); i++)
        if (covers(profiles[i].name, release))
            return &profiles[i];
    if (covers("4.0", release))
        return profile_for_sdk(14, NULL);
    error_set(error, ERROR_USAGE,
              "Android %s is not supported: the Dalvik releases known are 2.2, 2.3 and 4.0 to 4.4.4",
              release);
    return NULL;
}

const Profile *profile_for_sdk(uint32_t sdk, const char *release) {
    const Profile *found = NULL;

    for (const Profile *profile = profiles; profile < profiles + ARRAY_SIZE(profiles); profile++) {
        bool in_range = sdk >= profile->first_sdk && sdk <= profile->last_sdk;
        if (in_range && (!found || (release && covers(profile->name, release))))
            found = profile;
    }
    return found;
}

void profile_use_mediatek_inlines(Profile *profile) {
    profile->inlines = (InlineTable){later_inlines, ARRAY_SIZE(later_inlines)};
}

void profile_set_vm_build(Profile *profile, uint32_t vm_build) {
    enum { BUILD_THAT_INLINES_DIRECT_CALLS = 28 };

    profile->vm_build = vm_build;
    profile->inlines_direct_calls = profile->has_direct_empty || vm_build == BUILD_THAT_INLINES_DIRECT_CALLS;
}
