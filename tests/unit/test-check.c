#include "optimizer/check/names.h"
#include "tests/unit/example.h"

TEST(member_names_follow_the_dex_syntax) {
    static const char *const good[] = {"a", "<init>", "<>", "$-_9", "größe", "\xed\xa0\xbd\xed\xb8\x80"};
    static const char *const bad[] = {"",     "a b",      "a.b",          "<a",   "a>",
                                      "<a>b", "\xc2\xa0", "\xed\xa0\xbd", "a\xe2"};

    for (size_t i = 0; i < ARRAY_SIZE(good); i++)
        assert_true(is_member_name(good[i]));
    for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
        assert_false(is_member_name(bad[i]));
}

TEST(descriptors_have_at_most_255_dimensions) {
    static const char *const bad[] = {"", "[V", "L;", "La//b;", "La/;", "La;b", "La", "II", "["};
    char deep[258] = "";

    for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
        assert_false(is_descriptor(bad[i]));
    assert_true(is_descriptor("V") && is_descriptor("[[La/b$c;"));
    memset(deep, '[', 256);
    deep[256] = 'I';
    assert_true(is_descriptor(deep + 1) && !is_descriptor(deep));
}

TEST(encoded_nul_sorts_before_every_character) {
    assert_true(compare_as_utf16("a\xc0\x80", "a\x01") < 0);
    assert_true(compare_as_utf16("a", "a\xc0\x80") < 0);
    assert_int_equal(compare_as_utf16("ab", "ab"), 0);
}

static void assert_refusal(size_t offset, uint32_t word, const char *cause) {
    EXAMPLE(example, "");

    store_u32(example.app.data + offset, word);
    assert_false(example_check(&example));
    assert_int_equal(example.error.kind, ERROR_INPUT);
    assert_contains(example.error.message, cause);
}

TEST(refusals_name_their_cause) {
    assert_refusal(0, load_u32("PK\3\4"), "zip archive");
    assert_refusal(4, load_u32("037"), "needs Android 7");
    assert_refusal(DEX_ENDIAN_TAG_AT, 0x78563412, "little-endian");
    assert_refusal(DEX_MAP_OFFSET_AT, 0x7fffffff, "map list is not inside");
    assert_refusal(DEX_LINK_AT, UINT32_MAX, "link area");
    assert_refusal(DEX_HEADER_SIZE, 1, "where no string starts");
}

TEST(android_2_refuses_version_036) {
    EXAMPLE(example, "");

    memcpy(example.app.data + 4, "036", 4);
    example.target.profile = *profile_for_sdk(10, NULL);
    assert_false(example_check(&example));
    example.target.profile = *profile_for_sdk(14, NULL);
    assert_true(example_check(&example));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(member_names_follow_the_dex_syntax),
        cmocka_unit_test(descriptors_have_at_most_255_dimensions),
        cmocka_unit_test(encoded_nul_sorts_before_every_character),
        cmocka_unit_test(refusals_name_their_cause),
        cmocka_unit_test(android_2_refuses_version_036),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
