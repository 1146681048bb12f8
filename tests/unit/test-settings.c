#include <stdio.h>

#include "base/buffer.h"
#include "base/text.h"
#include "conf/settings.h"
#include "conf/values.h"
#include "tests/unit/unit.h"

#define AUTO_SETTINGS CLEANUP(settings_free) Settings

static const char sample[] = "[system]\n"
                             "root = /srv/caf\xc3\xa9\n"
                             "bootclasspath = /a.jar:/b.jar\n"
                             "inline_table = mediatek Lp/A;->f([IJ)V\n"
                             "[daemon]\n"
                             "worker_memory = 64M\n"
                             "[background]\n"
                             "enabled = yes\n"
                             "interval = 90s\n";

static Settings parse_bytes(Bytes text) {
    Settings settings;
    Error error;

    if (!settings_parse(&settings, "test.conf", text, &error))
        fail_msg("%s", error.message);
    return settings;
}

static Settings parse(const char *text) {
    return parse_bytes((Bytes){(const uint8_t *)text, strlen(text)});
}

static void assert_refused(const char *text, const char *message) {
    Settings settings;
    Error error;

    assert_false(
        settings_parse(&settings, "test.conf", (Bytes){(const uint8_t *)text, strlen(text)}, &error));
    assert_int_equal(error.kind, ERROR_USAGE);
    assert_contains(error.message, message);
}

static void assert_list(TextList list, const char *expected) {
    CLEANUP(buffer_free) Buffer joined = {0};

    for (size_t i = 0; i < list.count; i++)
        buffer_printf(&joined, "%s|", list.items[i]);
    assert_string_equal(buffer_string(&joined), expected);
}

static void assert_is_sample(Settings settings) {
    assert_string_equal(settings.system.root, "/srv/caf\xc3\xa9");
    assert_list(settings.system.bootclasspath, "/a.jar|/b.jar|");
    assert_int_equal(settings.system.inline_table.base, INLINES_MEDIATEK);
    assert_int_equal(settings.system.inline_table.more.count, 1);
    assert_int_equal(settings.daemon.worker_memory, 64 * MIB);
    assert_true(settings.background.enabled);
    assert_int_equal(settings.background.interval_usec, 90 * USEC_PER_SECOND);
    settings_free(&settings);
}

TEST(with_no_settings_the_daemon_does_only_what_it_is_asked) {
    AUTO_SETTINGS settings = parse("");

    assert_int_equal(settings.watch.folders.count, 0);
    assert_false(settings.background.enabled);
    assert_string_equal(settings.background.sysfs, "/sys");
    assert_null(settings.system.release);
}

TEST(case_spaces_quotes_and_comments_change_nothing) {
    assert_is_sample(parse(sample));
    assert_is_sample(parse("\xef\xbb\xbf; saved by hand\r\n"
                           "  [ SYSTEM ]  # the device\r\n"
                           "\tRoot\t=\t\"/srv/caf\xc3\xa9\" ; here\r\n"
                           "\t\tBootClasspath: \"/a.jar\", '/b.jar'\r"
                           "inline-table=MediaTek, Lp/A;->f([IJ)V\n"
                           "[Daemon]\nWorker Memory\u00a0= \u201c64 MiB\u201d\n"
                           "[background]\nenabled = TRUE\ninterval = 1min 30 s"));
}

TEST(wide_encodings_are_read_with_or_without_a_mark) {
    for (unsigned form = 0; form < 8; form++) {
        CLEANUP(buffer_free) Buffer wide = {0};
        unsigned size = form & 1 ? 4 : 2;
        bool big_endian = form & 2, marked = form & 4;

        for (const char *at = sample; marked || *at; marked = false) {
            uint32_t character = marked ? 0xfeff : *at == '\xc3' ? (at += 2, 0xe9u) : (uint8_t)*at++;
            for (unsigned i = 0; i < size; i++)
                buffer_u8(&wide, (uint8_t)(character >> 8 * (big_endian ? size - 1 - i : i)));
        }
        assert_is_sample(parse_bytes(buffer_bytes(&wide)));
    }
}

TEST(a_lone_backslash_does_not_continue_the_key_before_it) {
    AUTO_SETTINGS settings = parse("[system]\nroot = /a\n\\\narch = x86\n");

    assert_string_equal(settings.system.root, "/a");
    assert_string_equal(settings.system.arch, "x86");
    assert_refused("[system]\nroot = /a\n\\\nword\n", "test.conf:3: this line is not");
}

TEST(a_line_may_be_far_longer_than_inihs_buffer) {
    CLEANUP(buffer_free) Buffer text = {0};

    buffer_printf(&text, "# %01000d = x\n[system]\nbootclasspath = ", 0);
    for (int i = 0; i < MAX_PATHS; i++)
        buffer_printf(&text, "/system/framework/library-%d.jar:", i);
    AUTO_SETTINGS settings = parse(buffer_string(&text));
    assert_int_equal(settings.system.bootclasspath.count, MAX_PATHS);
    assert_string_equal(settings.system.bootclasspath.items[MAX_PATHS - 1],
                        "/system/framework/library-255.jar");

    buffer_text(&text, "/more.jar");
    assert_refused(buffer_string(&text), "test.conf:3: bootclasspath: more than 256 paths");
}

TEST(a_list_goes_on_after_a_backslash_or_when_indented) {
    AUTO_SETTINGS settings = parse("[system]\nbootclasspath = /a.jar:\\\n/b.jar # second\n   /c.jar\n"
                                   "inline_table =\n  Lp/A;->f()V\n  Lp/B;->g(Lp/A;)[J\n  arch = x86\n");
    const InlineSetting *inlines = &settings.system.inline_table;

    assert_list(settings.system.bootclasspath, "/a.jar|/b.jar|/c.jar|");
    assert_int_equal(inlines->base, INLINES_EMPTY);
    assert_int_equal(inlines->more.count, 2);
    assert_string_equal(inlines->more.methods[1].owner, "Lp/B;");
    assert_string_equal(inlines->more.methods[1].name, "g");
    assert_string_equal(inlines->more.methods[1].proto, "(Lp/A;)[J");
    assert_string_equal(settings.system.arch, "x86");
    assert_refused("[watch]\nfolders = /a\n /b\n /c\nnonsense\n", "test.conf:5: this line is not");
}

TEST(folders_add_up_until_an_empty_value_clears_them) {
    AUTO_SETTINGS settings =
        parse("[watch]\nfolders = /old\nfolders =\nfolders = /a/, \"/my apps\"\nfolders = \"/b /c\"");

    assert_list(settings.watch.folders, "/a|/my apps|/b|/c|");
}

TEST(an_empty_text_restores_the_default) {
    AUTO_SETTINGS settings = parse("[background]\nsysfs = /x\nsysfs =\n[filters]\nboot = Verify-None");

    assert_string_equal(settings.background.sysfs, "/sys");
    assert_int_equal(settings.filters[REASON_BOOT], FILTER_VERIFY_NONE);
    assert_int_equal(settings.filters[REASON_INSTALL], FILTER_INTERPRET_ONLY);
}

TEST(a_fault_names_file_line_and_cause) {
    assert_refused("\n[daemon]\nwrokers = 2",
                   "test.conf:3: unknown key 'wrokers' in [daemon], which has socket,");
    assert_refused("[demon]\nx = 2", "test.conf:2: unknown key 'x' outside the sections");
    assert_refused("sysfs = /x", "test.conf:1: the key 'sysfs' belongs in the section [background]");
    assert_refused("[daemon\n", "test.conf:1: this line is not");
    assert_refused("oops\n[daemon]\nworkers = x", "test.conf:1: this line is not");
    assert_refused("[daemon]\nworkers = 65", "test.conf:2: workers: '65' is too high: the most is 64");
    assert_refused("[daemon]\nmax_queue = 0", "max_queue: '0' is too low");
    assert_refused("[daemon]\nworker_time = 9999w", "worker_time: '9999w' is too high");
    assert_refused("[background]\nenabled = maybe", "enabled: 'maybe' is neither yes nor no");
    assert_refused("[system]\nrelease = 3.2", "test.conf:2: release: Android 3.2 is not supported");
    assert_refused("[system]\narch = sparc", "'sparc' is not a known architecture");
    assert_refused("[system]\nflags = v=a,o=q", "'o=q' is not one of");
    assert_refused("[system]\ninline_table = Lp/A;->f(X)V", "'Lp/A;->f(X)V' is not standard");
    assert_refused("[watch]\nfolders = /a data/app", "'data/app' is not a device path");
    assert_refused("[filters]\ninstall = speed", "use verify-none or interpret-only");
}

TEST(amounts_take_their_units) {
    static const struct {
        const Quantity *quantity;
        const char *text;
        uint64_t value;
    } good[] = {
        {&size_quantity, "4096", 4096},        {&size_quantity, "1.5k", 1536},
        {&size_quantity, "8 GB", 8ull << 30},  {&duration_quantity, "2", 2000000},
        {&duration_quantity, "250ms", 250000}, {&duration_quantity, "1h30m", 5400000000},
        {&duration_quantity, "Never", 0},      {&percent_quantity, "15 %", 15},
        {&degrees_quantity, "70\u00b0C", 70},  {&count_quantity, "010", 10},
    };
    static const char *const bad_sizes[] = {"",      "-1",  "M",    "1.5",          "1,5M",
                                            "1M 1K", "64X", "0x10", "99999999999T", "1 000"};
    uint64_t value;
    Error error;

    for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
        assert_true(parse_quantity(good[i].text, good[i].quantity, &value, &error));
        assert_int_equal(value, good[i].value);
    }
    for (size_t i = 0; i < ARRAY_SIZE(bad_sizes); i++)
        assert_false(parse_quantity(bad_sizes[i], &size_quantity, &value, &error));
    assert_false(parse_quantity("1h 30", &duration_quantity, &value, &error));
}

TEST(flags_mean_what_they_mean_to_android) {
    char text[FLAGS_TEXT_SIZE];
    bool has_processors;
    Flags flags;
    Error error;

    assert_true(parse_flags("", &flags, &has_processors, &error));
    assert_string_equal(flags_format(flags, text), "v=a,o=v,m=n,u=n");
    assert_false(has_processors);
    assert_true(parse_flags("U=Y, m=y o=f,v=r", &flags, &has_processors, &error));
    assert_string_equal(flags_format(flags, text), "v=r,o=v,m=y,u=y");
    assert_true(has_processors);
}

TEST(damaged_text_is_read_or_refused_by_name) {
    static const char alphabet[] = "\n\r\\\"' \t#;:=[]/L>()0.\xff\xfe\xe2";
    uint64_t seed = 1;

    for (int round = 0; round < 5000; round++) {
        uint8_t text[sizeof sample - 1];
        Settings settings;
        Error error;

        memcpy(text, sample, sizeof text);
        for (uint32_t n_changes = 1 + random_below(&seed, 6); n_changes--;)
            text[random_below(&seed, sizeof text)] = (uint8_t)alphabet[random_below(&seed, sizeof alphabet)];
        if (settings_parse(&settings, "test.conf", (Bytes){text, random_below(&seed, sizeof text)}, &error))
            settings_free(&settings);
        else
            assert_true(error.kind == ERROR_USAGE && text_starts_with(error.message, "test.conf:"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_no_settings_the_daemon_does_only_what_it_is_asked),
        cmocka_unit_test(case_spaces_quotes_and_comments_change_nothing),
        cmocka_unit_test(wide_encodings_are_read_with_or_without_a_mark),
        cmocka_unit_test(a_lone_backslash_does_not_continue_the_key_before_it),
        cmocka_unit_test(a_line_may_be_far_longer_than_inihs_buffer),
        cmocka_unit_test(a_list_goes_on_after_a_backslash_or_when_indented),
        cmocka_unit_test(folders_add_up_until_an_empty_value_clears_them),
        cmocka_unit_test(an_empty_text_restores_the_default),
        cmocka_unit_test(a_fault_names_file_line_and_cause),
        cmocka_unit_test(amounts_take_their_units),
        cmocka_unit_test(flags_mean_what_they_mean_to_android),
        cmocka_unit_test(damaged_text_is_read_or_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
