/* Files of the shared test data, and seeded damage to them for a fuzz target that is linked in. */
#pragma once

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>

#include "base/io.h"
#include "tests/unit/unit.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Skips the test if the data is absent, except in CI. */
static inline Buffer sample_read(const char *name) {
    const char *shared = getenv("DEXOPTD_SHARED"), *source = getenv("SOURCE_DIR");
    char path[PATH_MAX];
    Buffer content = {0};

    snprintf(path, sizeof path, "%s%s/%s", shared ?: source ?: "..", shared ? "" : "/../shared", name);
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0 && !getenv("CI"))
        skip();
    assert_true(read_to_end(fd, 64 * MIB, &content));
    return content;
}

/* Each round changes a few bytes of an exact-size copy, so that a sanitizer sees any read past its end. */
static inline void sample_survives_damage(const char *name, unsigned n_rounds) {
    CLEANUP(buffer_free) Buffer sample = sample_read(name);
    AUTO_FREE uint8_t *copy = malloc(sample.size);
    uint64_t seed = sample.size;

    assert_non_null(copy);
    while (n_rounds--) {
        memcpy(copy, sample.data, sample.size);
        for (uint32_t n_changes = 1 + random_below(&seed, 24); n_changes--;)
            copy[random_below(&seed, (uint32_t)sample.size)] = (uint8_t)random_below(&seed, 256);
        assert_int_equal(LLVMFuzzerTestOneInput(copy, sample.size), 0);
    }
}
