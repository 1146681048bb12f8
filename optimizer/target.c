#include "optimizer/target.h"

#include "base/text.h"

static const char *const arch_names[] = {[ARCH_ARM] = "arm", [ARCH_X86] = "x86", [ARCH_MIPS] = "mips"};
static const char verify_letters[] = "nra", quicken_letters[] = "nva", processor_letters[] = "ny";

/* The position among `letters` of the character after the first `key`. */
static unsigned choose(const char *text, const char *key, const char *letters, unsigned otherwise) {
    const char *option = strstr(text, key);
    const char *letter = option && option[2] ? strchr(letters, option[2]) : NULL;

    return letter ? (unsigned)(letter - letters) : otherwise;
}

Flags flags_search(const char *text, bool uniprocessor) {
    return (Flags){
        .verify = choose(text, "v=", verify_letters, VERIFY_ALL),
        .quicken = choose(text, "o=", quicken_letters, QUICKEN_VERIFIED),
        .register_maps = strstr(text, "m=y"),
        .uniprocessor = choose(text, "u=", processor_letters, uniprocessor),
    };
}

const char *flags_format(Flags flags, char out[FLAGS_TEXT_SIZE]) {
    snprintf(out, FLAGS_TEXT_SIZE, "v=%c,o=%c,m=%c,u=%c", verify_letters[flags.verify],
             quicken_letters[flags.quicken], flags.register_maps ? 'y' : 'n',
             processor_letters[flags.uniprocessor]);
    return out;
}

const char *arch_name(Arch arch) {
    return arch_names[arch];
}

bool arch_from_name(const char *name, Arch *arch) {
    for (Arch candidate = 0; candidate < ARRAY_SIZE(arch_names); candidate++) {
        if (text_equal(name, arch_names[candidate])) {
            *arch = candidate;
            return true;
        }
    }
    return false;
}
