#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

#include "base/io.h"
#include "base/root.h"
#include "tests/unit/unit.h"

static char scratch[] = "/tmp/dexoptd-XXXXXX";
static Root root;

static int make_tree(void **state UNUSED) {
    static const char *const links[][2] = {{"/a", "root/absolute"},     {"../../..", "root/a/up"},
                                           {"loop", "root/loop"},       {"../outside", "root/out"},
                                           {"a/file", "root/relative"}, {"/new", "root/dangling"}};

    assert_true(mkdtemp(scratch) && chdir(scratch) == 0 && mkdir("root", 0700) == 0 &&
                mkdir("root/a", 0700) == 0);
    assert_true(close(creat("outside", 0600)) == 0 && close(creat("root/a/file", 0600)) == 0 &&
                mkfifo("root/fifo", 0600) == 0);
    for (size_t i = 0; i < ARRAY_SIZE(links); i++)
        assert_int_equal(symlink(links[i][0], links[i][1]), 0);
    return !root_init(&root, "root", &(Error){0});
}

static int remove_one(const char *path, const struct stat *status UNUSED, int kind UNUSED,
                      struct FTW *walk UNUSED) {
    return remove(path);
}

static int remove_tree(void **state UNUSED) {
    root_free(&root);
    return nftw(scratch, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

/* The inode, or the negated errno. */
static int64_t outcome(int fd) {
    AUTO_CLOSE int owned = fd;
    struct stat status;

    return owned >= 0 && fstat(owned, &status) == 0 ? (int64_t)status.st_ino : -errno;
}

static void assert_opens_as(const char *path, int flags, int64_t expected) {
    assert_int_equal(outcome(root_open(&root, path, flags, 0600)), expected);
    assert_int_equal(outcome(root_open_by_walking(&root, path, flags, 0600)), expected);
}

TEST(links_and_dots_are_followed_as_in_a_chroot) {
    int64_t file = outcome(open("root/a/file", O_RDONLY));

    assert_opens_as("/absolute/file", O_RDONLY, file);
    assert_opens_as("/../../a/up/relative", O_RDONLY, file);
    assert_opens_as("/out", O_RDONLY, -ENOENT);
    assert_opens_as("/a/up/outside", O_RDONLY, -ENOENT);
    assert_opens_as("/loop", O_RDONLY, -ELOOP);
    assert_opens_as("/relative", O_RDONLY | O_NOFOLLOW, -ELOOP);
    assert_opens_as("/dangling", O_WRONLY | O_CREAT | O_EXCL, -EEXIST);
}

TEST(walking_agrees_with_the_kernel_on_any_path) {
    static const char *const names[] = {"a",        "..",  ".",    "",         "up",
                                        "absolute", "out", "file", "relative", "outside"};
    int64_t outside = outcome(open("outside", O_RDONLY));
    uint64_t seed = 1;

    for (int round = 0; round < 1000; round++) {
        CLEANUP(buffer_free) Buffer path = {0};
        for (uint32_t n_names = 1 + random_below(&seed, 5); n_names--;)
            buffer_printf(&path, "/%s", names[random_below(&seed, ARRAY_SIZE(names))]);
        int64_t walked = outcome(root_open_by_walking(&root, buffer_string(&path), O_RDONLY, 0));
        assert_int_equal(walked, outcome(root_open(&root, buffer_string(&path), O_RDONLY, 0)));
        assert_int_not_equal(walked, outside);
    }
}

TEST(only_regular_files_open_as_files) {
    assert_int_equal(outcome(root_open_file(&root, "/fifo")), -EINVAL);
    assert_int_equal(outcome(root_open_file(&root, "/a")), -EISDIR);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(links_and_dots_are_followed_as_in_a_chroot),
        cmocka_unit_test(walking_agrees_with_the_kernel_on_any_path),
        cmocka_unit_test(only_regular_files_open_as_files),
    };
    return cmocka_run_group_tests(tests, make_tree, remove_tree);
}
