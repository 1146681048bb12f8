#include "optimizer/link/members.h"
#include "optimizer/link/subtype.h"
#include "optimizer/odex/lookup.h"
#include "tests/unit/example.h"

static TypeRef type_named(Linker *linker, const char *descriptor, uint32_t n_dimensions) {
    const Class *class = linker_find(linker, descriptor);

    assert_true(class && !class->fault);
    return type_ref(class->number, n_dimensions);
}

TEST(override_takes_the_slot_of_the_method_in_another_dex) {
    EXAMPLE(example, "");
    Linker *linker = example_link(&example, N_EXAMPLE_BOOT);
    const Class *main = linker_find(linker, "Lexample/Main;");
    const Member *own = class_find_method_named(main, "onStart", "()V");
    const Member *inherited = class_find_method_named(main->super, "onStart", "()V");

    assert_true(own && inherited && own->dex != inherited->dex);
    assert_int_equal(own->place, inherited->place);
    assert_ptr_equal(main->vtable[own->place], own);
}

TEST(boot_classes_are_kept_for_inputs_that_see_them) {
    EXAMPLE(example, "");
    const Class *activity = linker_find(example_link(&example, N_EXAMPLE_BOOT), "Landroid/app/Activity;");

    assert_ptr_equal(linker_find(example_link(&example, N_EXAMPLE_BOOT), "Landroid/app/Activity;"), activity);
    Linker *core_only = example_link(&example, 1);
    assert_null(linker_find(core_only, "Landroid/app/Activity;"));
    assert_ptr_equal(linker_find(core_only, "Ljava/lang/Object;"), activity->super);
    assert_string_equal(class_fault_text(linker_find(core_only, "Lexample/Main;"), (char[99]){0}, 99),
                        "its supertype Landroid/app/Activity; is missing");
}

TEST(arrays_are_subtypes_by_their_bases_and_dimensions) {
    EXAMPLE(example, "");
    Linker *linker = example_link(&example, N_EXAMPLE_BOOT);
    TypeRef ints = type_ref(NUMBER_I, 1), objects = type_named(linker, "Ljava/lang/Object;", 1);

    assert_true(type_is_subtype(linker, type_named(linker, "Lexample/Circle;", 1),
                                type_named(linker, "Lexample/Shape;", 1)));
    assert_true(type_is_subtype(linker, ints, linker->core[CORE_CLONEABLE]));
    assert_true(type_is_subtype(linker, ints + TYPE_DIMENSION, objects));
    assert_false(type_is_subtype(linker, ints, objects));
    assert_false(type_is_subtype(linker, linker->core[CORE_OBJECT], objects));
}

TEST(join_is_the_nearest_common_type) {
    EXAMPLE(example, "");
    Linker *linker = example_link(&example, N_EXAMPLE_BOOT);
    TypeRef object = linker->core[CORE_OBJECT], shape = type_named(linker, "Lexample/Shape;", 0);

    assert_int_equal(type_join(linker, type_named(linker, "Lexample/Circle;", 0), shape), shape);
    assert_int_equal(type_join(linker, type_named(linker, "Ljava/lang/RuntimeException;", 2),
                               type_named(linker, "Ljava/lang/Exception;", 2)),
                     type_named(linker, "Ljava/lang/Exception;", 2));
    assert_int_equal(type_join(linker, type_ref(NUMBER_I, 2), type_ref(NUMBER_J, 3)),
                     object + TYPE_DIMENSION);
    assert_int_equal(type_join(linker, type_ref(NUMBER_I, 0), object), TYPE_NONE);
}

TEST(lookup_hash_depends_on_the_sign_of_char_only_outside_ascii) {
    LookupKey plain = lookup_key("La/Long;"), other = lookup_key("\xc3\xa4");

    assert_int_equal(plain.signed_hash, plain.unsigned_hash);
    assert_int_equal(other.unsigned_hash, (31 + 0xc3) * 31 + 0xa4);
    assert_int_equal(other.signed_hash, (uint32_t)((31 - 61) * 31 - 92));
}

TEST(damaged_boot_file_is_never_read_outside) {
    uint64_t seed = 1;

    for (int round = 0; round < 300; round++) {
        EXAMPLE(example, "m=y");
        Buffer *core = &example.boot_bytes[0];
        for (int i = 0; i < 4; i++)
            core->data[random_below(&seed, (uint32_t)core->size - 4)] = (uint8_t)random_below(&seed, 256);
        assert_true(example_optimize(&example) || example.error.kind == ERROR_INPUT);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(override_takes_the_slot_of_the_method_in_another_dex),
        cmocka_unit_test(boot_classes_are_kept_for_inputs_that_see_them),
        cmocka_unit_test(arrays_are_subtypes_by_their_bases_and_dimensions),
        cmocka_unit_test(join_is_the_nearest_common_type),
        cmocka_unit_test(lookup_hash_depends_on_the_sign_of_char_only_outside_ascii),
        cmocka_unit_test(damaged_boot_file_is_never_read_outside),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
