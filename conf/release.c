#include "conf/release.h"

#include <ctype.h>
#include <strings.h>

#include "base/text.h"

/* One for each level from FIRST_ART_SDK on: those whose OAT files can be read. */
static const char *const art_releases[] = {"5.0", "5.1", "6.0", "7.0", "7.1"};

const char *const art_isas[ART_N_ISAS] = {"arm64", "x86_64", "mips64", "arm", "x86", "mips"};

static const Isa isas[] = {
    {"arm", "armeabi", ARCH_ARM},   {"arm64", "arm64-v8a", ARCH_ARM}, {"x86", "x86", ARCH_X86},
    {"x86_64", "x86_64", ARCH_X86}, {"mips", "mips", ARCH_MIPS},      {"mips64", "mips64", ARCH_MIPS},
};

bool release_from_name(const char *name, Release *release, Error *error) {
    for (uint32_t i = 0; i < ARRAY_SIZE(art_releases); i++)
        if (text_starts_with(name, art_releases[i]) && strchr(".", name[strlen(art_releases[i])]))
            return release_from_sdk(FIRST_ART_SDK + i, name, release, error);

    const Profile *profile = profile_for_release(name, error);
    *release = (Release){name, profile ? profile->last_sdk : 0, profile};
    return profile;
}

bool release_from_sdk(uint32_t sdk, const char *name, Release *release, Error *error) {
    bool is_art = sdk >= FIRST_ART_SDK && sdk < FIRST_ART_SDK + ARRAY_SIZE(art_releases);
    const Profile *profile = is_art ? profile_newest() : profile_for_sdk(sdk, name);

    if (!profile)
        return error_refuse(error,
                            "Android %s (API level %u) is not supported: the releases known are 2.2, 2.3 and "
                            "4.0 to 4.4.4 with Dalvik, and 5.0 to 7.1 with ART",
                            name ? name : "of this kind", sdk);
    if (!name)
        name = is_art ? art_releases[sdk - FIRST_ART_SDK] : profile->name;
    *release = (Release){name, sdk, profile};
    return true;
}

bool release_has_vm_build(const Profile *profile, uint32_t vm_build) {
    enum { LAST_STANDARD_BUILD = 27, VENDOR_BUILD = 28 };

    return vm_build == profile->vm_build ||
           (vm_build == VENDOR_BUILD && profile->vm_build == LAST_STANDARD_BUILD);
}

/* Vendors make up variants: "armeabi-v6j", "mips-r2". */
static bool is_variant_of(const char *name, const char *abi) {
    size_t length = strlen(abi);

    return strncasecmp(name, abi, length) == 0 &&
           (!name[length] || (name[length] == '-' && isalpha((unsigned char)name[length + 1])));
}

const Isa *isa_from_name(const char *name, Error *error) {
    for (const Isa *isa = isas; isa < isas + ARRAY_SIZE(isas); isa++)
        if (strcasecmp(name, isa->name) == 0 || is_variant_of(name, isa->abi))
            return isa;
    error_set(error, ERROR_USAGE, "'%s' is not a known architecture: use arm, x86 or mips", name);
    return NULL;
}
