/* What an app can do to a tree in the middle of a walk. */
#include "tests/unit/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "daemon/installd/tree.h"

/* Holds app/a/b/ and other/secret/. */
static char scratch[64];
static int scratch_fd, app_fd;

static int set_up(void **state UNUSED) {
    static const char *const folders[] = {"app", "app/a", "app/a/b", "other", "other/secret"};

    strcpy(scratch, "/tmp/dexoptd-tree-XXXXXX");
    assert_non_null(mkdtemp(scratch));
    scratch_fd = folder_open(AT_FDCWD, scratch);
    for (size_t i = 0; i < ARRAY_SIZE(folders); i++)
        assert_int_equal(mkdirat(scratch_fd, folders[i], 0700), 0);
    app_fd = folder_open(scratch_fd, "app");
    return 0;
}

static int tear_down(void **state UNUSED) {
    fd_close(&app_fd);
    fd_close(&scratch_fd);
    return !tree_remove(AT_FDCWD, scratch, &(Error){0});
}

static void assert_step(TreeWalk *walk, TreeStep step, const char *name) {
    assert_true(tree_next(walk));
    assert_int_equal(walk->step, step);
    assert_string_equal(walk->name, name);
}

TEST(a_folder_swapped_for_a_link_is_not_entered) {
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(app_fd);

    assert_step(&walk, TREE_ENTER, "a");
    assert_int_equal(renameat(app_fd, "a", scratch_fd, "gone"), 0);
    assert_int_equal(symlinkat("../other", app_fd, "a"), 0);
    assert_step(&walk, TREE_LEAVE, "a");
    assert_false(tree_next(&walk));
    assert_contains(walk.error.message, "open \"a\"");
}

TEST(a_walk_does_not_climb_out_through_a_folder_that_was_moved) {
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(app_fd);

    assert_step(&walk, TREE_ENTER, "a");
    assert_step(&walk, TREE_ENTER, "b");
    assert_int_equal(renameat(app_fd, "a", scratch_fd, "other/a"), 0);
    assert_step(&walk, TREE_LEAVE, "b");
    assert_false(tree_next(&walk));
    assert_int_equal(walk.error.errnum, ESTALE);
}

TEST(a_name_that_vanishes_is_no_failure) {
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(app_fd);

    assert_step(&walk, TREE_ENTER, "a");
    assert_true(tree_remove(app_fd, "a", &(Error){0}));
    assert_step(&walk, TREE_LEAVE, "a");
    assert_false(tree_next(&walk));
    assert_int_equal(walk.error.kind, ERROR_NONE);
}

#define IN_SCRATCH(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(a_folder_swapped_for_a_link_is_not_entered),
        IN_SCRATCH(a_walk_does_not_climb_out_through_a_folder_that_was_moved),
        IN_SCRATCH(a_name_that_vanishes_is_no_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
