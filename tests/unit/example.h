/* The example system's DEX files, and an app to optimize or link against its core library. */
#pragma once

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>

#include "base/io.h"
#include "optimizer/link/linker.h"
#include "optimizer/optimize.h"
#include "tests/unit/unit.h"

static inline Buffer example_read(const char *name) {
    char path[PATH_MAX];
    Buffer content = {0};

    snprintf(path, sizeof path, "%s/examples/%s.dex", getenv("BUILD_DIR") ?: ".", name);
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
    assert_true(read_to_end(fd, MIB, &content));
    return content;
}

enum { N_EXAMPLE_BOOT = 2 };

typedef struct Example {
    Target target;
    Buffer boot_bytes[N_EXAMPLE_BOOT], app;
    BootPath *boot;
    Input input;
    Linker linker;
    Output output;
    Report report;
    Error error;
} Example;

static inline void example_free(Example *example) {
    report_free(&example->report);
    output_free(&example->output);
    linker_free(&example->linker);
    input_free(&example->input);
    boot_path_free(&example->boot);
    buffer_free(&example->app);
    for (size_t i = 0; i < N_EXAMPLE_BOOT; i++)
        buffer_free(&example->boot_bytes[i]);
}

static inline void example_open(Example *example, const char *flags) {
    static const char *const names[N_EXAMPLE_BOOT] = {"core", "framework"};

    *example = (Example){.target = {*profile_newest(), ARCH_ARM, flags_search(flags, false)},
                         .app = example_read("app"),
                         .boot = boot_path_new()};
    for (size_t i = 0; i < N_EXAMPLE_BOOT; i++) {
        Dex dex;
        example->boot_bytes[i] = example_read(names[i]);
        assert_true(dex_open(&dex, buffer_bytes(&example->boot_bytes[i]), &example->error));
        assert_true(boot_path_append(example->boot, names[i], &dex, (Bytes){0}, &example->error));
    }
}

/* Mends the checksum first, so that a test may have changed the app. */
static inline bool example_check(Example *example) {
    MutableBytes bytes = {example->app.data, example->app.size};

    store_u32(bytes.data + DEX_CHECKSUM_AT, dex_compute_checksum(bytes_view(bytes)));
    return input_check(&example->input, bytes, &example->target, 1, &example->error);
}

static inline bool example_optimize(Example *example) {
    OptimizeRequest request = {
        .target = &example->target, .boot = example->boot, .n_boot = N_EXAMPLE_BOOT, .source = {7, 9}};

    return example_check(example) &&
           optimize(&example->input, &request, &example->output, &example->report, &example->error);
}

static inline Linker *example_link(Example *example, size_t n_boot) {
    LinkScope scope = {&example->target.profile, example->boot, n_boot, false};

    assert_true(example->input.bytes.data || example_check(example));
    linker_free(&example->linker);
    example->linker = (Linker){0};
    assert_true(linker_init(&example->linker, scope, &example->input.dex,
                            buffer_bytes(&example->input.lookup), &example->error));
    assert_true(linker_find_core(&example->linker, &example->error));
    return &example->linker;
}

#define EXAMPLE(name, flags)            \
    CLEANUP(example_free) Example name; \
    example_open(&(name), flags)
