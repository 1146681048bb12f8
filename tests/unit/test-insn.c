#include "optimizer/dex/insn.h"
#include "tests/unit/unit.h"

/* The units end where the DEX does, so that a sanitizer sees any read past them. */
static bool decode(bool has_jumbo, const uint16_t *units, uint32_t n_units, Insn *insn) {
    AUTO_FREE uint8_t *bytes = malloc(2 * n_units);

    for (uint32_t i = 0; i < n_units; i++)
        store_u16(bytes + 2 * i, units[i]);
    Code code = {.n_units = n_units, .units = bytes, .dex_end = bytes + 2 * n_units};
    return insn_decode((InstructionSet){dalvik_opcodes, has_jumbo}, &code, 0, insn);
}

#define DECODE(has_jumbo, insn, ...) \
    decode(has_jumbo, (const uint16_t[]){__VA_ARGS__}, sizeof((uint16_t[]){__VA_ARGS__}) / 2, insn)

TEST(literals_are_signed_and_indexes_are_not) {
    Insn insn;

    assert_true(DECODE(false, &insn, 0xf312));
    assert_true(insn.a == 3 && insn.value == -1);
    assert_true(DECODE(false, &insn, 0x2152, 0xfffe));
    assert_true(insn.a == 1 && insn.b == 2 && insn.index == 0xfffe);
}

TEST(fifth_argument_of_a_list_is_in_the_first_unit) {
    Insn insn;

    assert_true(DECODE(false, &insn, 0x596e, 7, 0x4321));
    assert_true(insn.a == 5 && insn_argument(&insn, 0) == 1 && insn_argument(&insn, 3) == 4 &&
                insn_argument(&insn, 4) == 9);
    assert_true(DECODE(false, &insn, 0x0374, 7, 300));
    assert_int_equal(insn_argument(&insn, 2), 302);
}

TEST(table_is_as_wide_as_its_data) {
    Insn insn;

    assert_true(DECODE(false, &insn, ARRAY_DATA_TAG, 1, 3, 0, 0x0201, 3));
    assert_int_equal(insn.n_units, 6);
    assert_false(DECODE(false, &insn, ARRAY_DATA_TAG, 1, 3, 0, 0x0201));
    assert_false(DECODE(false, &insn, PACKED_SWITCH_TAG));
}

TEST(jumbo_acts_like_the_plain_instruction_where_it_exists) {
    Insn insn;

    assert_true(DECODE(true, &insn, 0x15ff, 2, 1, 400));
    assert_true(insn.info->code == OP_SGET_WIDE && insn.index == 0x10002 && insn.a == 400 &&
                insn_is_jumbo(&insn));
    assert_int_equal(jumbo_selector(OP_SGET_WIDE_VOLATILE), 0xfa);
    assert_false(DECODE(false, &insn, 0x15ff, 2, 1, 400));
    assert_false(DECODE(true, &insn, 0x27ff, 0, 0, 0, 0));
}

TEST(no_instruction_reaches_past_the_code) {
    uint64_t seed = 1;

    for (int round = 0; round < 20000; round++) {
        uint16_t units[5];
        uint32_t n_units = 1 + random_below(&seed, ARRAY_SIZE(units));
        Insn insn;
        for (uint32_t i = 0; i < n_units; i++)
            units[i] = (uint16_t)random_below(&seed, 0x400);
        if (decode(round % 2, units, n_units, &insn))
            assert_in_range(insn.n_units, 1, n_units);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(literals_are_signed_and_indexes_are_not),
        cmocka_unit_test(fifth_argument_of_a_list_is_in_the_first_unit),
        cmocka_unit_test(table_is_as_wide_as_its_data),
        cmocka_unit_test(jumbo_acts_like_the_plain_instruction_where_it_exists),
        cmocka_unit_test(no_instruction_reaches_past_the_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
