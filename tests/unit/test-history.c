#include "tests/unit/unit.h"

#include "daemon/background/history.h"

TEST(the_wait_doubles_with_each_failure_up_to_a_limit) {
    static const uint64_t waits[] = {10, 20, 40, 80, 160, 320, 640, 1280, 2560, 2560, 2560};

    for (uint32_t i = 0; i < ARRAY_SIZE(waits); i++) {
        Failure failure = {.last_time = 1000, .count = i + 1};
        assert_false(failure_is_due(&failure, 10, 1000 + waits[i] - 1));
        assert_true(failure_is_due(&failure, 10, 1000 + waits[i]));
    }
}

TEST(a_clock_that_was_set_back_does_not_lengthen_the_wait) {
    assert_true(failure_is_due(&(Failure){.last_time = 1000, .count = 1}, 10, 999));
}

static void encode_random(Buffer *out, uint64_t *seed) {
    CLEANUP(history_free) History history = {.last_complete = *seed | 1};

    for (uint32_t count = random_below(seed, 20); count; count--) {
        uint32_t n_times = random_below(seed, 100);
        history_add(&history, (Failure){.fingerprint = *seed, .last_time = ~*seed, .count = n_times});
    }
    history_encode(&history, out);
}

TEST(any_history_is_read_back_as_it_was_written) {
    for (uint64_t round = 0, seed = 1; round < 200; round++) {
        CLEANUP(buffer_free) Buffer first = {0}, second = {0};
        CLEANUP(history_free) History history = {0};

        encode_random(&first, &seed);
        history_decode(&history, buffer_bytes(&first));
        history_encode(&history, &second);
        assert_true(bytes_equal(buffer_bytes(&first), buffer_bytes(&second)));
    }
}

TEST(another_version_or_a_cut_record_gives_an_empty_history) {
    for (uint64_t round = 0, seed = 2; round < 200; round++) {
        CLEANUP(buffer_free) Buffer bytes = {0};
        CLEANUP(history_free) History history = {0};

        encode_random(&bytes, &seed);
        if (round % 2)
            bytes.data[strlen("dexoptd background ")]++;
        else
            bytes.size -= 1 + random_below(&seed, 19);
        history_decode(&history, buffer_bytes(&bytes));
        assert_int_equal(history.last_complete, 0);
        assert_int_equal(history.failures.size, 0);
    }
}

TEST(trimming_keeps_only_current_failures) {
    CLEANUP(history_free) History history = {0};

    for (uint64_t i = 0; i <= HISTORY_MAX_FAILURES; i++)
        history_add(&history, (Failure){.fingerprint = i, .current = i % 2 == 0});
    history_trim(&history);
    assert_non_null(history_find(&history, 2));
    assert_null(history_find(&history, 3));
    assert_null(history_find(&history, HISTORY_MAX_FAILURES));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_wait_doubles_with_each_failure_up_to_a_limit),
        cmocka_unit_test(a_clock_that_was_set_back_does_not_lengthen_the_wait),
        cmocka_unit_test(any_history_is_read_back_as_it_was_written),
        cmocka_unit_test(another_version_or_a_cut_record_gives_an_empty_history),
        cmocka_unit_test(trimming_keeps_only_current_failures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
