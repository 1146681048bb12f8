#include <string.h>

#include "optimizer/target.h"
#include "tests/unit/unit.h"

TEST(point_releases_share_a_profile) {
    static const char *const pairs[][2] = {{"2.2.3", "2.2"},   {"2.3.7", "2.3"},   {"4.0", "4.0.3"},
                                           {"4.0.1", "4.0.3"}, {"4.0.4", "4.0.4"}, {"4.3.1", "4.3"},
                                           {"4.4.4", "4.4"}};

    for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
        assert_string_equal(profile_for_release(pairs[i][0], &(Error){0})->name, pairs[i][1]);
    assert_string_equal(profile_for_sdk(15, "4.0.4")->name, "4.0.4");
    assert_string_equal(profile_for_sdk(15, NULL)->name, "4.0.3");
}

TEST(unknown_releases_are_refused) {
    static const char *const releases[] = {"3.2", "2.1", "4.40", "4.4W", "4", ""};
    Error error;

    for (size_t i = 0; i < ARRAY_SIZE(releases); i++) {
        assert_null(profile_for_release(releases[i], &error));
        assert_int_equal(error.kind, ERROR_USAGE);
    }
    assert_null(profile_for_sdk(12, "3.1"));
}

TEST(vendor_variants_change_the_inlining) {
    Profile profile = *profile_newest();

    profile_use_mediatek_inlines(&profile);
    assert_int_equal(profile.inlines.count, 42);
    assert_string_equal(profile.inlines.methods[29].name, "log");
    profile_set_vm_build(&profile, 28);
    assert_true(profile.inlines_direct_calls);
    profile_set_vm_build(&profile, 27);
    assert_false(profile.inlines_direct_calls);
}

TEST(flags_are_searched_and_not_parsed) {
    static const char *const pairs[][2] = {{"", "v=a,o=v,m=n,u=n"},
                                           {"foo=n", "v=a,o=n,m=n,u=n"},
                                           {"v=x,v=n,o=f", "v=a,o=v,m=n,u=n"},
                                           {"m=n m=y u=y v=r o=a", "v=r,o=a,m=y,u=y"},
                                           {"v=", "v=a,o=v,m=n,u=n"}};
    char text[FLAGS_TEXT_SIZE];

    for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
        assert_string_equal(flags_format(flags_search(pairs[i][0], false), text), pairs[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(point_releases_share_a_profile),
        cmocka_unit_test(unknown_releases_are_refused),
        cmocka_unit_test(vendor_variants_change_the_inlining),
        cmocka_unit_test(flags_are_searched_and_not_parsed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
