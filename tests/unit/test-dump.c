#include <errno.h>

#include "optimizer/dex/debug-info.h"
#include "optimizer/dump/names.h"
#include "optimizer/odex/map-reader.h"
#include "tests/unit/samples.h"

TEST(print_agrees_with_the_c_library) {
#define FORMAT "%d %u|%4d|%6u|%x %02x %4x %04x %08x %c%s."
#define VALUES (int)n, n, (int)(n >> 1), n, n, n, n, n, n, 'a' + (int)(n % 26), "%d"
    uint64_t seed = 1;

    for (int round = 0; round < 2000; round++) {
        CLEANUP(printer_free) Printer printer = {0};
        uint32_t n = round ? random_below(&seed, UINT32_MAX) >> random_below(&seed, 32) : 0x80000000;
        char wanted[128];
        snprintf(wanted, sizeof wanted, FORMAT, VALUES);
        print(&printer, FORMAT, VALUES);
        assert_string_equal(buffer_string(&printer.pending), wanted);
    }
}

TEST(only_arguments_are_escaped) {
    CLEANUP(printer_free) Printer printer = {.escapes_controls = true, .escapes_markup = true};

    print(&printer, "<a b=\"%s\">\n", "\033<&\">");
    assert_string_equal(buffer_string(&printer.pending), "<a b=\"\\x1b&lt;&amp;&quot;&gt;\">\n");
}

static bool fail_and_count(void *n_calls, Bytes text UNUSED) {
    ++*(int *)n_calls;
    errno = ENOSPC;
    return false;
}

TEST(a_failed_sink_is_not_called_again) {
    int n_calls = 0;
    CLEANUP(printer_free) Printer printer = {fail_and_count, .context = &n_calls};
    Error error;

    for (unsigned i = 0; i < 100000; i++)
        print(&printer, "%08x\n", i);
    assert_false(printer_flush(&printer, &error));
    assert_int_equal(error.errnum, ENOSPC);
    assert_int_equal(n_calls, 1);
}

TEST(descriptors_are_spelled_as_in_java) {
    CLEANUP(buffer_free) Buffer scratch = {0};

    assert_string_equal(name_in_java(&scratch, "[[J", NESTING_DOT), "long[][]");
    assert_string_equal(name_in_java(&scratch, "[La/B$C;", NESTING_DOT), "a.B.C[]");
    assert_string_equal(name_in_java(&scratch, "La/B$C;", NESTING_DOLLAR), "a.B$C");
    assert_string_equal(name_in_java(&scratch, "LI;", NESTING_DOLLAR), "I");
    assert_string_equal(name_in_java(&scratch, "", NESTING_DOLLAR), "");
    assert_string_equal(name_of_class(&scratch, "La/b/C$D;", NESTING_DOLLAR), "C$D");
    assert_string_equal(name_of_package(&scratch, "La/b/C;"), "a.b");
    assert_string_equal(name_of_package(&scratch, "LC;"), "");
    assert_false(same_package("La/b/C;", "La/bc/D;"));
}

static bool note_position(void *log, uint32_t address, uint32_t line) {
    buffer_printf(log, "%u:%u ", address, line);
    return true;
}

static void note_local(void *log, const Local *local) {
    buffer_printf(log, "v%u[%u,%u)%d/%d ", local->number, local->start, local->end, (int)local->name,
                  (int)local->type);
}

/* The program starts at byte 1, and belongs to a static method of 2 registers and 20 units. */
static void check_program(Bytes program, DebugResult result, const char *events) {
    CLEANUP(buffer_free) Buffer log = {0};
    Dex dex = {.bytes = program};
    Code code = {.n_registers = 2, .n_units = 20, .debug_offset = 1};

    assert_int_equal(
        debug_info_visit(&dex, &code, 0, ACC_STATIC, &(DebugVisitor){note_position, note_local, &log}),
        result);
    assert_string_equal(buffer_string(&log), events);
}

#define BYTES(...) ((Bytes){(const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})})

TEST(a_local_lives_from_its_start_or_restart_to_its_end) {
    check_program(BYTES(0, 10, 0, 3, 1, 6, 8, 0x2d, 5, 1, 1, 3, 6, 1, 2, 0x7e, 0x0e, 0), DEBUG_DONE,
                  "2:11 v1[0,2)5/7 5:9 v1[5,20)5/7 ");
}

TEST(a_damaged_debug_program_is_run_up_to_its_fault) {
    check_program(BYTES(0, 10, 0, 0x0e, 3, 2, 6, 8, 0x0e, 0), DEBUG_DAMAGED, "0:10 "); /* no register 2 */
    check_program(BYTES(0, 10, 0, 6, 0, 0x0e, 0), DEBUG_DAMAGED, "");          /* nothing to restart */
    check_program(BYTES(0, 10, 1, 4, 0x0e, 0), DEBUG_DAMAGED, "");             /* a parameter too many */
    check_program(BYTES(0, 10, 0, 3, 0, 6, 8), DEBUG_DAMAGED, "v0[0,20)5/7 "); /* no end */
}

TEST(maps_are_read_back_to_back_until_one_is_damaged) {
    Bytes payload = BYTES(1, 0, 0, 0, 8, 0, 0, 0, 4, 0, 0, 0, /* one class, with four maps */
                          1, 3, 1, 1, 0, 0, 1, 0xaa, 4, 1, 2, 0, 3, 0x80, 0, 8, 2, 1, 9, 0, 0);
    MapBlock block = map_block(payload, 0);
    StoredMap map;

    assert_int_equal(map_class_count(payload), 1);
    assert_int_equal(block.n_maps, 4);
    assert_true(map_block_next(&block, &map) && map.format == STORED_MAP_NONE && map.bytes.size == 1);
    assert_true(map_block_next(&block, &map) && map.address_size == 2 && map.body.size == 3);
    assert_true(map_block_next(&block, &map) && map.address_size == 2 && map.n_entries == 2);
    assert_false(map_block_next(&block, &map));
}

TEST(damaged_files_are_dumped_safely) {
    sample_survives_damage("corpus/kitkat/system/framework/bu.odex", 1500);
    sample_survives_damage("corpus/kitkat/system/framework/core-junit.odex", 150);
    sample_survives_damage("cases/link/volatile/expected.odex", 1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(print_agrees_with_the_c_library),
        cmocka_unit_test(only_arguments_are_escaped),
        cmocka_unit_test(a_failed_sink_is_not_called_again),
        cmocka_unit_test(descriptors_are_spelled_as_in_java),
        cmocka_unit_test(a_local_lives_from_its_start_or_restart_to_its_end),
        cmocka_unit_test(a_damaged_debug_program_is_run_up_to_its_fault),
        cmocka_unit_test(maps_are_read_back_to_back_until_one_is_damaged),
        cmocka_unit_test(damaged_files_are_dumped_safely),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
