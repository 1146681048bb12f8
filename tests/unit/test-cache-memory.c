/* preopt, audit and prune on a copy of the example system, with each allocation failing in turn. */
#include "tests/unit/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/audit.h"
#include "cache/preopt.h"
#include "cache/prune.h"
#include "cache/single.h"

static unsigned countdown; /* 0 for no fault */

#define WRAP(name, parameters, arguments)   \
    void *__real_##name parameters;         \
    void *__wrap_##name parameters {        \
        if (!countdown || --countdown)      \
            return __real_##name arguments; \
        errno = ENOMEM;                     \
        return NULL;                        \
    }

// clang-format off
WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *old, size_t size), (old, size))
WRAP(strdup, (const char *text), (text))
// clang-format on

static char folder[] = "/tmp/dexoptd-memory-XXXXXX";
static System example;
static const Observer nobody;

static bool run_preopt(Error *error) {
    return preopt_run(&example, &(PreoptRequest){.force = true, .n_threads = 1}, &nobody, error);
}

static bool run_optimize(Error *error) {
    return single_run(&example, &(SingleRequest){.file = "/system/app/Hello.apk", .force = true}, &nobody,
                      error);
}

static bool run_prune(Error *error) {
    PruneTotals totals;
    return prune(&example, &(PruneRequest){.scope = PRUNE_ALL, .n_threads = 1}, &totals, error);
}

/* Counts the healthy ODEX files. Lack of memory may make a file unreadable, but must accuse it of nothing. */
static bool count_healthy(size_t *count, Error *error) {
    CLEANUP(audit_free) Audit audit = {0};

    if (!audit_run(&audit, &example, &(AuditRequest){.depth = AUDIT_DEEP, .n_threads = 1}, error))
        return false;
    for (const Verdict *verdict = audit.verdicts; verdict < audit.verdicts + audit.n_verdicts; verdict++) {
        if (verdict->kind != VERDICT_HEALTHY && verdict->kind != VERDICT_UNREADABLE)
            fail_msg("%s is %s: %s", verdict->file.path, verdict_name(verdict->kind), verdict->cause);
        *count += verdict->kind == VERDICT_HEALTHY && verdict->role != ROLE_SOURCE;
    }
    return true;
}

static bool run_audit(Error *error) {
    return count_healthy(&(size_t){0}, error);
}

TEST(no_failed_allocation_harms_or_accuses_a_file) {
    static bool (*const runs[])(Error *) = {run_preopt, run_optimize, run_prune, run_audit};
    Error error;

    assert_true(run_preopt(&error) && run_optimize(&error));
    for (size_t i = 0; i < ARRAY_SIZE(runs); i++) {
        for (unsigned nth = 1, n_spare = 0; n_spare == 0; nth++) {
            size_t n_healthy = 0;
            countdown = nth;
            bool succeeded = runs[i](&error);
            n_spare = countdown;
            countdown = 0;
            assert_true(succeeded || (n_spare == 0 && error.kind == ERROR_SYSTEM));
            assert_true(count_healthy(&n_healthy, &error));
            assert_int_equal(n_healthy, 4);
        }
    }
}

static bool copy_example(const char *path) {
    const char *build = getenv("BUILD_DIR");
    char from[PATH_MAX];
    CLEANUP(file_unmap) Bytes bytes = {0};

    snprintf(from, sizeof from, "%s/examples/root%s", build ? build : ".", path);
    AUTO_CLOSE int in = open(from, O_RDONLY), out = root_open(&example.root, path, O_WRONLY | O_CREAT, 0644);
    return file_map(in, &bytes) && write_all(out, bytes);
}

static int make_root(void **state UNUSED) {
    SystemOptions options = {folder, "4.4", "arm", "m=y,u=n",
                             .bootclasspath = "/system/framework/core.jar:/system/framework/framework.jar"};
    CLEANUP(settings_free) Settings settings = {0};
    Error error;

    return !(mkdtemp(folder) && settings_load(&settings, "/dev/null", &error) &&
             system_open(&example, &options, &settings, &error) &&
             !mkdirat(example.root.fd, "system", 0755) && !mkdirat(example.root.fd, "system/app", 0755) &&
             !mkdirat(example.root.fd, "system/framework", 0755) &&
             copy_example("/system/framework/core.jar") && copy_example("/system/framework/framework.jar") &&
             copy_example("/system/app/Hello.apk"));
}

static int remove_one(const char *path, const struct stat *status UNUSED, int kind UNUSED,
                      struct FTW *walk UNUSED) {
    return remove(path);
}

static int remove_root(void **state UNUSED) {
    system_free(&example);
    return nftw(folder, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_failed_allocation_harms_or_accuses_a_file)};
    return cmocka_run_group_tests(tests, make_root, remove_root);
}
