#include "conf/boot-files.h"
#include "conf/plain-text.h"
#include "conf/release.h"
#include "tests/unit/unit.h"

TEST(a_read_only_property_keeps_its_first_value_and_another_its_last) {
    char text[] =
        "# ro.build.version.sdk=8\n ro.build.version.sdk = 19 \nro.build.version.sdk=10\nimport /x\n"
        "dalvik.vm.dexopt-flags=m=y\ndalvik.vm.dexopt-flags=\"v=n,o=v\"\nro.mediatek.platform=\n"
        "ro.product.cpu.abi2=armeabi";
    Properties properties = properties_parse(text);

    assert_string_equal(properties.sdk, "19");
    assert_string_equal(properties.dexopt_flags, "v=n,o=v");
    assert_null(properties.mediatek_platform);
    assert_null(properties.abi);
}

TEST(the_last_export_counts_and_may_be_folded) {
    char text[] =
        "on init\n export BOOTCLASSPATH /old.jar\n\texport  BOOTCLASSPATH \"/a.jar:\\\n    /b.jar\"\n"
        "# export BOOTCLASSPATH /comment.jar\n export SYSTEMSERVERCLASSPATH /c.jar\n export";
    char without[] = "export PATH /sbin\\";

    assert_string_equal(init_script_boot_classpath(text), "/a.jar:/b.jar");
    assert_null(init_script_boot_classpath(without));
}

TEST(utf16_pairs_become_one_character) {
    CLEANUP(buffer_free) Buffer text = {0};
    static const uint8_t raw[] = {0xff, 0xfe, 'a', 0, 0x3d, 0xd8, 0x00, 0xde, '\r', 0, '\n', 0};

    assert_true(plain_text_decode((Bytes){raw, sizeof raw}, &text, &(Error){0}));
    assert_string_equal((char *)text.data, "a\U0001f600\n");
}

TEST(a_binary_file_is_no_text) {
    CLEANUP(buffer_free) Buffer text = {0};
    Error error;

    assert_false(plain_text_decode((Bytes){(const uint8_t *)"PK\0\4", 4}, &text, &error));
    assert_contains(error.message, "not a text file");
}

TEST(random_scripts_give_nothing_or_one_word) {
    static const char *const pieces[] = {"export ", "BOOTCLASSPATH", " ", "\\", "\n",
                                         "\"",      "/a.jar",        "=", "\r", "ro.build.version.sdk"};
    uint64_t seed = 2;

    for (int round = 0; round < 5000; round++) {
        CLEANUP(buffer_free) Buffer raw = {0}, text = {0};
        for (uint32_t n_pieces = random_below(&seed, 16); n_pieces--;)
            buffer_text(&raw, pieces[random_below(&seed, ARRAY_SIZE(pieces))]);
        assert_true(plain_text_decode(buffer_bytes(&raw), &text, &(Error){0}));

        AUTO_FREE char *copy = strdup((char *)text.data);
        const char *sdk = properties_parse(copy).sdk, *path = init_script_boot_classpath((char *)text.data);
        assert_true(!sdk || (*sdk && !strchr(sdk, '\n')));
        assert_true(!path || (*path && !strpbrk(path, " \n\"")));
    }
}

TEST(only_known_levels_have_a_release) {
    Release release;
    Error error;

    for (uint32_t sdk = 0; sdk < 40; sdk++) {
        bool is_known = (sdk >= 8 && sdk <= 10) || (sdk >= 14 && sdk <= 19) || (sdk >= 21 && sdk <= 25);
        assert_int_equal(release_from_sdk(sdk, NULL, &release, &error), is_known);
    }
    assert_true(release_from_name("5.1.1", &release, &error));
    assert_int_equal(release.sdk, 22);
    assert_false(release_from_name("5.10", &release, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_read_only_property_keeps_its_first_value_and_another_its_last),
        cmocka_unit_test(the_last_export_counts_and_may_be_folded),
        cmocka_unit_test(utf16_pairs_become_one_character),
        cmocka_unit_test(a_binary_file_is_no_text),
        cmocka_unit_test(random_scripts_give_nothing_or_one_word),
        cmocka_unit_test(only_known_levels_have_a_release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
