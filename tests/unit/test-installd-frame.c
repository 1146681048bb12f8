#include "tests/unit/unit.h"

#include "ipc/installd-request.h"

static FrameStatus read_text(InstalldFrame *frame, const char *text, size_t length) {
    CLEANUP(buffer_free) Buffer wire = {0};

    buffer_u16(&wire, (uint16_t)length);
    buffer_append(&wire, text, length);
    return installd_frame_read(buffer_bytes(&wire), frame);
}

static void assert_words(const char *text, const char *joined) {
    CLEANUP(buffer_free) Buffer words = {0};
    InstalldFrame frame;

    assert_int_equal(read_text(&frame, text, strlen(text)), FRAME_WHOLE);
    for (size_t i = 0; i < frame.n_words; i++)
        buffer_printf(&words, "[%s]", frame.words[i]);
    assert_string_equal(buffer_string(&words), joined);
}

TEST(the_byte_after_a_separator_belongs_to_the_next_word) {
    assert_words("a\tb\nc\vd\fe\rf", "[a][b][c][d][e][f]");
    assert_words("a  b", "[a][ b]");
    assert_words("a   b", "[a][ ][b]");
    assert_words("a ", "[a][]");
    assert_words("a  ", "[a][ ]");
    assert_words(" a", "[][a]");
}

TEST(a_nul_ends_the_text_but_not_the_frame) {
    InstalldFrame frame;

    assert_int_equal(read_text(&frame, "ping\0 x", 7), FRAME_WHOLE);
    assert_int_equal(frame.n_words, 1);
    assert_int_equal(frame.size, 9);
}

TEST(a_request_has_1_to_1023_bytes) {
    static const char text[1024];
    InstalldFrame frame;

    assert_int_equal(read_text(&frame, text, 0), FRAME_BAD_LENGTH);
    assert_int_equal(read_text(&frame, text, 1), FRAME_WHOLE);
    assert_int_equal(read_text(&frame, text, 1023), FRAME_WHOLE);
    assert_int_equal(read_text(&frame, text, 1024), FRAME_BAD_LENGTH);
}

static void add_random_frame(Buffer *wire, uint64_t *seed) {
    static const char alphabet[] = "ab1-./ \t";
    uint16_t length = (uint16_t)(1 + random_below(seed, random_below(seed, 8) ? 24 : INSTALLD_MAX_TEXT));

    buffer_u16(wire, length);
    while (length--)
        buffer_u8(wire, (uint8_t)alphabet[random_below(seed, sizeof alphabet - 1)]);
}

TEST(any_frame_is_partial_until_its_last_byte_and_its_words_cover_it) {
    uint64_t seed = 1;

    for (int round = 0; round < 2000; round++) {
        CLEANUP(buffer_free) Buffer wire = {0};
        InstalldFrame frame;

        add_random_frame(&wire, &seed);
        size_t size = wire.size, covered = 0;
        add_random_frame(&wire, &seed);
        Bytes start = {wire.data, random_below(&seed, (uint32_t)size)};
        assert_int_equal(installd_frame_read(start, &frame), FRAME_PARTIAL);
        assert_int_equal(installd_frame_read(buffer_bytes(&wire), &frame), FRAME_WHOLE);
        assert_int_equal(frame.size, size);
        for (size_t i = 0; i < MIN(frame.n_words, ARRAY_SIZE(frame.words)); i++) {
            assert_memory_equal(frame.words[i], wire.data + 2 + covered, strlen(frame.words[i]));
            covered += strlen(frame.words[i]) + 1;
        }
        assert_true(frame.n_words > ARRAY_SIZE(frame.words) || covered == size - 1);
    }
}

TEST(a_reply_is_its_numbers_and_nothing_more) {
    CLEANUP(buffer_free) Buffer out = {0};

    installd_frame_reply(&out, -39, NULL, 0);
    installd_frame_reply(&out, 0, (const uint64_t[]){1, UINT64_C(1) << 32}, 2);
    assert_int_equal(out.size, 21);
    assert_memory_equal(out.data,
                        "\3\0-39\16\0"
                        "0 1 4294967296",
                        out.size);
}

static bool parse(InstalldFrame *frame, InstalldDialect dialect, const char *text, InstalldRequest *request) {
    assert_int_equal(read_text(frame, text, strlen(text)), FRAME_WHOLE);
    return installd_request_parse(frame, dialect, request, &(Error){0});
}

TEST(the_release_decides_what_an_argument_means) {
    InstalldFrame frame;
    InstalldRequest request;

    assert_true(parse(&frame, INSTALLD_2_3, "install a 1 2 3", &request));
    assert_int_equal(installd_number(&request, ARG_ENCRYPTED), 1);
    assert_int_equal(installd_number(&request, ARG_UID), 2);
    assert_true(parse(&frame, INSTALLD_4_3, "install a 1 2 3", &request));
    assert_int_equal(installd_number(&request, ARG_ENCRYPTED), 0);
    assert_int_equal(installd_number(&request, ARG_UID), 1);
    assert_false(parse(&frame, INSTALLD_4_2, "install a 1 2 3", &request));
    assert_false(parse(&frame, INSTALLD_2_2, "rmuser 1", &request));
}

static int64_t user_of(const char *text) {
    InstalldFrame frame;
    InstalldRequest request;
    uint32_t id;

    assert_true(parse(&frame, INSTALLD_4_3, text, &request));
    return installd_id(&request, ARG_USER, 0, &id, &(Error){0}) ? (int64_t)id : -1;
}

TEST(an_id_is_read_as_atoi_does_but_never_wraps) {
    assert_int_equal(user_of("rmuser  +12x"), 12);
    assert_int_equal(user_of("rmuser x"), 0);
    assert_int_equal(user_of("rmuser 010"), 10);
    assert_int_equal(user_of("rmuser 2147483647"), INT32_MAX);
    assert_int_equal(user_of("rmuser 2147483648"), -1);
    assert_int_equal(user_of("rmuser 4294967306"), -1);
    assert_int_equal(user_of("rmuser -2"), -1);
}

TEST(a_package_name_is_judged_by_its_own_bytes) {
    static const char *const bad[] = {"", ".", "..", ".a", "a.", "a..b", "a/b", "a b", "\xc3\xa9"};
    Error error;

    assert_true(installd_check_package("a-1", &error) && installd_check_package("-_.Z9", &error));
    for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
        assert_false(installd_check_package(bad[i], &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_byte_after_a_separator_belongs_to_the_next_word),
        cmocka_unit_test(a_nul_ends_the_text_but_not_the_frame),
        cmocka_unit_test(a_request_has_1_to_1023_bytes),
        cmocka_unit_test(any_frame_is_partial_until_its_last_byte_and_its_words_cover_it),
        cmocka_unit_test(a_reply_is_its_numbers_and_nothing_more),
        cmocka_unit_test(the_release_decides_what_an_argument_means),
        cmocka_unit_test(an_id_is_read_as_atoi_does_but_never_wraps),
        cmocka_unit_test(a_package_name_is_judged_by_its_own_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
