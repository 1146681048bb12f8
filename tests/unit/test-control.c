#include "daemon/control/policy.h"
#include "ipc/control.h"
#include "tests/unit/unit.h"

TEST(text_is_valid_only_as_shortest_utf8_of_characters) {
    static const char *const valid[] = {
        "", "a\n", "\xc2\x80", "\xed\x9f\xbf", "\xef\xbf\xbd", "\xf4\x8f\xbf\xbd"};
    static const char *const invalid[] = {"\x80",         "\xc0\x80",         "\xc2",
                                          "\xe2\x82",     "\xed\xa0\x80",     "\xef\xb7\x90",
                                          "\xef\xbf\xbe", "\xf0\x9f\xbf\xbf", "\xf4\x90\x80\x80",
                                          "\xff"};

    for (size_t i = 0; i < ARRAY_SIZE(valid); i++)
        assert_true(control_text_is_valid(valid[i]));
    for (size_t i = 0; i < ARRAY_SIZE(invalid); i++)
        assert_false(control_text_is_valid(invalid[i]));
}

TEST(a_socket_path_must_fit_its_address) {
    struct sockaddr_un address;
    char path[sizeof address.sun_path + 1] = "";
    Error error;

    assert_false(control_address(&address, path, &error));
    memset(path, 'a', sizeof address.sun_path - 1);
    assert_true(control_address(&address, path, &error));
    path[sizeof address.sun_path - 1] = 'a';
    assert_false(control_address(&address, path, &error));
}

TEST(a_seconds_worth_of_requests_may_come_at_once) {
    RateLimiter limiter = {0};

    for (unsigned i = 0; i < 100; i++)
        assert_true(rate_allows(&limiter, 1000, 100));
}

TEST(no_user_spends_the_allowance_of_root) {
    RateLimiter limiter = {0};

    for (uid_t uid = 1; uid < 1000; uid++) {
        rate_charge(&limiter, uid, 1, 1000);
        assert_false(rate_allows(&limiter, uid, 1));
    }
    assert_true(rate_allows(&limiter, 0, 1));
    assert_true(rate_allows(&limiter, 1, 0));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_is_valid_only_as_shortest_utf8_of_characters),
        cmocka_unit_test(a_socket_path_must_fit_its_address),
        cmocka_unit_test(a_seconds_worth_of_requests_may_come_at_once),
        cmocka_unit_test(no_user_spends_the_allowance_of_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
