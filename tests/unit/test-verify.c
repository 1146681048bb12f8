#include "optimizer/verify/types.h"
#include "tests/unit/example.h"

static RegType merge(RegType a, RegType b) {
    return reg_merge(&(Linker){.scope.profile = profile_newest()}, a, b);
}

TEST(merge_is_commutative_but_not_associative) {
    for (RegType a = 0; a < N_REG_KINDS; a++)
        for (RegType b = 0; b < a; b++)
            assert_int_equal(merge(a, b), merge(b, a));
    assert_int_equal(merge(merge(REG_CONST_8, REG_CONST_15), REG_CHAR), REG_CHAR);
    assert_int_equal(merge(REG_CONST_8, merge(REG_CONST_15, REG_CHAR)), REG_INT);
}

TEST(null_merges_with_every_allocation_site_but_the_first) {
    assert_int_equal(merge(REG_ZERO, reg_uninitialized(4, false)), reg_uninitialized(4, false));
    assert_int_equal(merge(REG_ZERO, reg_uninitialized(4, true)), REG_CONFLICT);
    assert_int_equal(reg_site_address(reg_uninitialized(4, true)), 4);
}

TEST(constants_get_the_narrowest_kind) {
    static const struct {
        int32_t value;
        RegType kind;
    } bounds[] = {{-32769, REG_CONST_32},  {-32768, REG_CONST_16},  {-129, REG_CONST_16},
                  {-128, REG_CONST_8},     {0, REG_ZERO},           {1, REG_ONE},
                  {127, REG_CONST_7},      {128, REG_CONST_15},     {32767, REG_CONST_15},
                  {32768, REG_CONST_CHAR}, {65535, REG_CONST_CHAR}, {65536, REG_CONST_32}};

    for (size_t i = 0; i < ARRAY_SIZE(bounds); i++)
        assert_int_equal(reg_of_constant(bounds[i].value), bounds[i].kind);
}

TEST(use_as_float_depends_on_the_release) {
    TypeRules rules;

    type_rules_init(&rules, profile_newest());
    assert_int_equal(rules.after_use[REG_FLOAT][REG_BOOLEAN], REG_FLOAT);
    assert_int_equal(rules.after_use[REG_FLOAT][REG_INT], REG_UNSET);
    type_rules_init(&rules, profile_for_sdk(14, NULL));
    assert_int_equal(rules.after_use[REG_FLOAT][REG_BOOLEAN], REG_UNSET);
    type_rules_init(&rules, profile_for_sdk(10, NULL));
    assert_int_equal(rules.of_operand[OPERAND_F], REG_INT);
}

TEST(findings_tell_a_fault_from_a_call_to_a_newer_api) {
    EXAMPLE(example, "m=y");

    assert_true(example_optimize(&example));
    assert_int_equal(example.report.n_findings, 2);
    for (const Finding *finding = example.report.findings; finding < example.report.findings + 2; finding++) {
        bool is_broken = finding->kind == FINDING_REJECTED;
        assert_string_equal(finding->descriptor, is_broken ? "Lexample/Broken;" : "Lexample/Newer;");
        assert_contains(finding->reason, is_broken ? "but the instruction needs" : "is missing");
        assert_true(finding->method && finding->instruction);
    }
    assert_int_equal(example.report.n_of_kind[FINDING_DEFERRED], 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merge_is_commutative_but_not_associative),
        cmocka_unit_test(null_merges_with_every_allocation_site_but_the_first),
        cmocka_unit_test(constants_get_the_narrowest_kind),
        cmocka_unit_test(use_as_float_depends_on_the_release),
        cmocka_unit_test(findings_tell_a_fault_from_a_call_to_a_newer_api),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
