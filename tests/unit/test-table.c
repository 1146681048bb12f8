#include <stdio.h>
#include <unistd.h>

#include "base/io.h"
#include "cli/json.h"
#include "cli/table.h"
#include "tests/unit/unit.h"

typedef struct Capture {
    FILE *file;
    int saved_fd;
} Capture;

static Capture capture_start(void) {
    Capture capture = {tmpfile(), dup(STDOUT_FILENO)};

    fflush(stdout);
    dup2(fileno(capture.file), STDOUT_FILENO);
    return capture;
}

static void assert_captured(Capture capture, const char *expected) {
    CLEANUP(buffer_free) Buffer text = {0};

    fflush(stdout);
    dup2(capture.saved_fd, STDOUT_FILENO);
    close(capture.saved_fd);
    rewind(capture.file);
    assert_true(read_to_end(fileno(capture.file), KIB, &text));
    fclose(capture.file);
    assert_string_equal(buffer_string(&text), expected);
}

TEST(columns_line_up_and_cells_stay_text) {
    CLEANUP(table_free) Table table = {.n_columns = 3, .right_aligned = 1 << 1, .indent = 1};

    table_row(&table, "NAME", "N", "NOTE");
    table_row(&table, "\u00e9\n", "100");
    Capture capture = capture_start();
    table_print(&table, &(Error){0});
    assert_captured(capture, " NAME     N  NOTE\n \u00e9\\x0a  100\n");
}

TEST(json_is_utf8_whatever_the_text) {
    AUTO_JSON Json *document = json_new();

    json_add_text(document, "name", "a/\"\xff");
    json_add_number(document, "size", UINT64_MAX);
    Capture capture = capture_start();
    json_print(document, &(Error){0});
    assert_captured(capture, "{\n  \"name\": \"a/\\\"\\\\xff\",\n  \"size\": 18446744073709551615\n}\n");
}

TEST(sizes_take_the_largest_unit) {
    char text[SIZE_TEXT_SIZE];

    assert_string_equal(format_size(1023, text), "1023 B");
    assert_string_equal(format_size(3 * MIB / 2, text), "1.5 MiB");
    assert_string_equal(format_size(UINT64_MAX, text), "16777216.0 TiB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_line_up_and_cells_stay_text),
        cmocka_unit_test(json_is_utf8_whatever_the_text),
        cmocka_unit_test(sizes_take_the_largest_unit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
