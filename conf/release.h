/* Android's names for its releases and processors. */
#pragma once

#include "optimizer/target.h"

enum { FIRST_ART_SDK = 21, SDK_5_1, SDK_6_0, SDK_7_0 };

typedef struct Release {
    const char *name;
    uint32_t sdk;
    const Profile *profile; /* the newest one for an ART release */
} Release;

/* An unknown release is an ERROR_USAGE. The result borrows `name`. */
bool release_from_name(const char *name, Release *release, Error *error);

/* `name` may be NULL. An unknown level is an ERROR_INPUT. */
bool release_from_sdk(uint32_t sdk, const char *name, Release *release, Error *error);

/* Whether a VM of this release may have this build number: its own, or the one that vendors gave it. */
bool release_has_vm_build(const Profile *profile, uint32_t vm_build);

typedef struct Isa {
    const char *name, *abi;
    Arch family;
} Isa;

/* Takes an instruction set ("arm64") or an ABI ("armeabi-v7a"). Any other gives NULL and an ERROR_USAGE. */
const Isa *isa_from_name(const char *name, Error *error);

/* The folders of ART's instruction sets, the 64-bit ones first. */
enum { ART_N_ISAS = 6 };
extern const char *const art_isas[ART_N_ISAS];
