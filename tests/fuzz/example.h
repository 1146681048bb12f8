/* For the targets that link classes: the example system's DEX files, and a VM chosen by the input. */
#pragma once

#include <fcntl.h>
#include <libdeflate.h>
#include <limits.h>

#include "base/io.h"
#include "optimizer/optimize.h"
#include "tests/fuzz/target.h"

enum { CHECKSUM_AT = 8, SIGNATURE_AT = 12, FILE_SIZE_AT = 32 };

/* The signature of a DEX is never checked, so its first bytes are free to choose these. */
enum { CHOICE_PROFILE = SIGNATURE_AT, CHOICE_FLAGS, CHOICE_ROLE, CHOICE_VENDOR };

typedef enum ExampleFile { EXAMPLE_CORE, EXAMPLE_FRAMEWORK, EXAMPLE_APP, N_EXAMPLE_FILES } ExampleFile;

static inline Bytes example_bytes(ExampleFile file) {
    static const char *const names[] = {"core", "framework", "app"};
    static Buffer contents[N_EXAMPLE_FILES];
    char path[PATH_MAX];

    if (!contents[file].size) {
        snprintf(path, sizeof path, "%s/examples/%s.dex", getenv("BUILD_DIR") ?: ".", names[file]);
        AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
        require(fd >= 0 && read_to_end(fd, MIB, &contents[file]));
    }
    return buffer_bytes(&contents[file]);
}

static inline void example_append(BootPath *path, ExampleFile file) {
    Dex dex;
    Error error;

    require(path && dex_open(&dex, example_bytes(file), &error));
    require(boot_path_append(path, "/example.odex", &dex, (Bytes){0}, &error));
}

/* `dex` has at least a header. Zeros choose the newest release with v=a,o=v,m=y,u=n. */
static inline Target chosen_target(const uint8_t *dex) {
    size_t n_profiles;
    const Profile *profiles = profile_list(&n_profiles);
    unsigned bits = dex[CHOICE_FLAGS];
    Target target = {
        .profile = profiles[n_profiles - 1 - dex[CHOICE_PROFILE] % n_profiles],
        .arch = bits & 1 ? ARCH_X86 : ARCH_ARM,
        .flags = {.uniprocessor = bits & 2,
                  .register_maps = !(bits & 4),
                  .quicken = (QuickenMode)((QUICKEN_VERIFIED + (bits >> 3 & 3)) % 3),
                  .verify = (VerifyMode)((VERIFY_ALL + (bits >> 5)) % 3)},
    };

    if (dex[CHOICE_VENDOR] & 1)
        profile_use_mediatek_inlines(&target.profile);
    if (dex[CHOICE_VENDOR] & 2)
        profile_set_vm_build(&target.profile, target.profile.vm_build + 1);
    return target;
}

/* A copy whose size and checksum are right, so that it gets past the first checks. */
static inline MutableBytes mended_copy(Bytes dex) {
    MutableBytes copy = exact_copy(dex);

    store_u32(copy.data + FILE_SIZE_AT, (uint32_t)copy.size);
    store_u32(copy.data + CHECKSUM_AT,
              libdeflate_adler32(1, copy.data + SIGNATURE_AT, copy.size - SIGNATURE_AT));
    return copy;
}

/* Returns the ODEX, or nothing if the DEX is refused. `in_order` makes it work as Dalvik does. */
static inline Buffer odex_of(Bytes dex, const OptimizeRequest *request, bool in_order) {
    CLEANUP(pages_free) MutableBytes bytes = mended_copy(dex);
    CLEANUP(input_free) Input input = {0};
    CLEANUP(output_free) Output output = {0};
    CLEANUP(report_free) Report report = {0};
    Buffer file = {0};
    Error error = {0};

    bool is_sound = input_check(&input, bytes, request->target, 1, &error);
    input.shares_code |= in_order;
    if (!is_sound || !optimize(&input, request, &output, &report, &error)) {
        require(error.kind != ERROR_NONE && error.message[0]);
        return file;
    }
    for (size_t i = 0; i < report.n_findings; i++)
        require(report.findings[i].descriptor[0] && report.findings[i].reason[0]);
    buffer_append(&file, output.header, sizeof output.header);
    buffer_append(&file, output.dex.data, output.dex.size);
    buffer_append(&file, output.tail.data, output.tail.size);
    return file;
}
