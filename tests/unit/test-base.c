#include <errno.h>
#include <stdatomic.h>

#include "base/arena.h"
#include "base/bitset.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/text.h"
#include "tests/unit/unit.h"

#define READER(...) reader_at((Bytes){(const uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__})}, 0)

TEST(reader_stays_failed_after_an_overrun) {
    Reader reader = READER(0x34, 0x12, 0xff);

    assert_int_equal(reader_u16(&reader), 0x1234);
    assert_int_equal(reader_u16(&reader), 0);
    assert_true(reader.failed);
    assert_int_equal(reader_u8(&reader), 0);
    assert_null(reader_take(&reader, 0));
}

TEST(leb128_has_at_most_32_bits) {
    Reader largest = READER(0xff, 0xff, 0xff, 0xff, 0x0f), larger = READER(0xff, 0xff, 0xff, 0xff, 0x10);
    Reader cut = READER(0x80), negative = READER(0x80, 0x7f);

    assert_int_equal(reader_uleb(&largest), UINT32_MAX);
    assert_false(largest.failed);
    reader_uleb(&larger);
    reader_uleb(&cut);
    assert_true(larger.failed && cut.failed);
    assert_int_equal(reader_sleb(&negative), -128);
}

TEST(leb128_reads_back_what_was_stored) {
    uint64_t seed = 1;

    for (int i = 0; i < 2000; i++) {
        uint8_t bytes[5];
        uint32_t value = random_below(&seed, UINT32_MAX) >> random_below(&seed, 32);
        Reader reader = reader_at((Bytes){bytes, (size_t)(store_uleb(bytes, value) - bytes)}, 0);
        assert_int_equal(reader_uleb(&reader), value);
        assert_int_equal(reader_left(&reader), 0);
    }
}

TEST(buffer_stays_failed_after_it_could_not_grow) {
    CLEANUP(buffer_free) Buffer buffer = {0};

    buffer_printf(&buffer, "%300s|", "x");
    assert_int_equal(strlen(buffer_string(&buffer)), 301);
    assert_null(buffer_extend(&buffer, SIZE_MAX - 1));
    buffer_u8(&buffer, 1);
    assert_true(buffer.failed);
    assert_int_equal(buffer.size, 301);
}

TEST(arena_gives_zeroed_blocks_that_do_not_overlap) {
    CLEANUP(arena_free) Arena arena = {0};
    uint64_t seed = 2;

    for (int i = 0; i < 500; i++) {
        size_t size = 1 + random_below(&seed, i % 50 ? 100 : 400000);
        uint8_t *block = arena_array(&arena, size, 1);
        assert_true(block && (uintptr_t)block % 8 == 0 && !memchr(block, 1, size));
        memset(block, 1, size);
    }
    assert_null(arena_array(&arena, SIZE_MAX / 2, 4));
}

TEST(bitset_finds_the_next_member_across_words) {
    AUTO_FREE uint64_t *set = bitset_new(128);

    assert_true(bitset_add(set, 3) && bitset_add(set, 127) && !bitset_add(set, 3));
    assert_int_equal(bitset_next(set, 128, 3), 3);
    assert_int_equal(bitset_next(set, 128, 4), 127);
    assert_int_equal(bitset_next(set, 128, 128), 128);
}

static void count_call(void *counts, size_t index, unsigned thread) {
    ((atomic_uint *)counts)[index] += thread < 8 ? 1 : 100;
}

TEST(parallel_loop_takes_each_index_once) {
    static atomic_uint counts[1000];

    parallel_for(ARRAY_SIZE(counts), 8, count_call, counts);
    for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
        assert_int_equal(counts[i], 1);
}

TEST(loop_in_stretches_takes_each_index_once) {
    for (size_t count = 0; count < 40; count++) {
        atomic_uint counts[40] = {0};

        parallel_for_apart(count, 8, count_call, counts);
        for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
            assert_int_equal(counts[i], i < count);
    }
}

TEST(text_keeps_letters_and_escapes_the_rest) {
    char out[64];

    text_escape(out, sizeof out, "ä\033[2J\xff\xed\xa0\xbd\xed\xb8\x80\xc2\x9b");
    assert_string_equal(out, "ä\\x1b[2J\\xff😀\\xc2\\x9b");
    assert_int_equal(text_escape(out, 4, "aä字"), 3);
}

TEST(escaping_twice_changes_nothing) {
    uint64_t seed = 3;

    for (int round = 0; round < 2000; round++) {
        char raw[9] = "";
        for (size_t i = 0; i + 1 < sizeof raw; i++)
            raw[i] = (char)(1 + random_below(&seed, 255));
        AUTO_FREE char *once = text_escaped(raw), *twice = text_escaped(once);
        assert_string_equal(once, twice);
        assert_null(strpbrk(once, "\n\r\033\177"));
    }
}

TEST(cause_of_an_error_survives_a_long_name) {
    Error error;

    error_from_errno(&error, ENOSPC, "write %5000s", "x");
    assert_true(text_ends_with(error.message, ": No space left on device"));
    error_set(&error, ERROR_INPUT, "it is\nbad");
    error_prefix(&error, "%5000s", "x");
    assert_true(text_ends_with(error.message, ": it is\\x0abad"));
    assert_int_equal(error.kind, ERROR_INPUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reader_stays_failed_after_an_overrun),
        cmocka_unit_test(leb128_has_at_most_32_bits),
        cmocka_unit_test(leb128_reads_back_what_was_stored),
        cmocka_unit_test(buffer_stays_failed_after_it_could_not_grow),
        cmocka_unit_test(arena_gives_zeroed_blocks_that_do_not_overlap),
        cmocka_unit_test(bitset_finds_the_next_member_across_words),
        cmocka_unit_test(parallel_loop_takes_each_index_once),
        cmocka_unit_test(loop_in_stretches_takes_each_index_once),
        cmocka_unit_test(text_keeps_letters_and_escapes_the_rest),
        cmocka_unit_test(escaping_twice_changes_nothing),
        cmocka_unit_test(cause_of_an_error_survives_a_long_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
