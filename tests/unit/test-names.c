#include "tests/unit/unit.h"

#include <string.h>

#include "cache/names.h"

static const char *entry_of(const char *source) {
    static char name[NAME_MAX + 1];
    static Error error;

    return name_of_entry(source, source_kind_of(source), name, &error) ? name : error.message;
}

TEST(an_entry_is_named_for_the_path_as_it_is_spelled) {
    assert_string_equal(entry_of("/data/app/a.apk"), "data@app@a.apk@classes.dex");
    assert_string_equal(entry_of("/data/a.dex"), "data@a.dex");
    assert_string_equal(entry_of("/a/../a//b@c.jar"), "a@..@a@@b@c.jar@classes.dex");
    assert_contains(entry_of("a.apk"), "not the absolute path");
}

TEST(an_entry_name_has_at_most_255_bytes) {
    char source[NAME_MAX + 1] = "/";
    size_t longest = NAME_MAX - strlen(ARCHIVE_ENTRY_SUFFIX);

    memset(source + 1, 'a', longest);
    assert_int_equal(strlen(entry_of(source)), NAME_MAX);
    source[longest + 1] = 'a';
    assert_contains(entry_of(source), "too long");
}

TEST(a_sibling_replaces_the_last_extension_of_an_archive) {
    char path[PATH_MAX];

    assert_true(name_of_sibling("/system/a.b.jar", path));
    assert_string_equal(path, "/system/a.b.odex");
    assert_false(name_of_sibling("/data/a.dex", path));
    assert_false(name_of_sibling("/data/a.b/c", path));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_entry_is_named_for_the_path_as_it_is_spelled),
        cmocka_unit_test(an_entry_name_has_at_most_255_bytes),
        cmocka_unit_test(a_sibling_replaces_the_last_extension_of_an_archive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
