/* Quickening and the container, read back from the example app. */
#include "optimizer/dex/insn.h"
#include "optimizer/odex/register-map.h"
#include "tests/unit/example.h"

static Buffer make_odex(const char *flags, Odex *odex) {
    EXAMPLE(example, flags);
    Buffer file = {0};

    assert_true(example_optimize(&example));
    buffer_append(&file, example.output.header, ODEX_HEADER_SIZE);
    buffer_append(&file, example.output.dex.data, example.output.dex.size);
    buffer_append(&file, example.output.tail.data, example.output.tail.size);
    assert_true(odex_open(odex, buffer_bytes(&file), &example.error));
    return file;
}

static void count_opcodes(const char *flags, unsigned counts[256]) {
    Odex odex;
    CLEANUP(buffer_free) Buffer file = make_odex(flags, &odex);
    Code code;
    Insn insn;

    for (uint32_t i = 0; i < odex.dex.counts[DEX_CLASSES]; i++) {
        for (ClassData data = dex_class_data(&odex.dex, dex_class_def(&odex.dex, i).data_offset);
             class_data_next(&data);) {
            if (!data.code_offset || !dex_code(&odex.dex, data.code_offset, &code))
                continue;
            for (uint32_t address = 0; address < code.n_units; address += insn.n_units) {
                assert_true(insn_decode((InstructionSet){dalvik_opcodes, false}, &code, address, &insn));
                counts[insn.info->code]++;
            }
        }
    }
}

TEST(barriers_are_only_for_a_multiprocessor) {
    unsigned many[256] = {0}, one[256] = {0};

    count_opcodes("u=n", many);
    count_opcodes("u=y", one);
    assert_true(many[OP_RETURN_VOID_BARRIER] > 0 && one[OP_RETURN_VOID_BARRIER] == 0);
    assert_true(one[OP_EXECUTE_INLINE] > 0 && one[OP_INVOKE_VIRTUAL_QUICK] > 0 &&
                one[OP_INVOKE_OBJECT_INIT_RANGE] > 0);
}

TEST(nothing_is_rewritten_without_a_verdict) {
    unsigned counts[256] = {0};

    count_opcodes("v=n,o=v", counts);
    for (unsigned opcode = 0; opcode < 256; opcode++)
        assert_true(!counts[opcode] || !dalvik_opcodes[opcode].is_rewrite);
    assert_true(counts[OP_INVOKE_VIRTUAL] > 0);
}

TEST(container_holds_its_checksums_and_dependencies) {
    Odex odex;
    CLEANUP(buffer_free) Buffer file = make_odex("m=y", &odex);
    Dependencies *dependencies = &odex.dependencies;

    assert_int_equal(odex_compute_checksum(&odex), odex.header.checksum);
    assert_int_equal(dex_compute_checksum(odex.dex.bytes), load_u32(odex.dex.bytes.data + DEX_CHECKSUM_AT));
    assert_true(dependencies->source.time == 7 && dependencies->source.checksum == 9 &&
                dependencies->vm_build == 27);
    assert_true(dependencies_next(dependencies) && dependencies_next(dependencies) &&
                !dependencies_next(dependencies));
    assert_string_equal(dependencies->name, "framework");
    assert_true(odex.lookup.data && odex.maps.data);
}

TEST(file_cut_anywhere_is_refused) {
    Odex odex;
    CLEANUP(buffer_free) Buffer file = make_odex("m=y", &odex);

    for (size_t size = 0; size < file.size; size++)
        assert_false(odex_open(&odex, (Bytes){file.data, size}, &(Error){0}));
}

static void assert_map(MapLines lines, const char *expected, size_t size) {
    CLEANUP(buffer_free) Buffer map = {0};

    register_map_append(&map, &lines);
    assert_int_equal(map.size, size);
    assert_memory_equal(map.data, expected, size);
}

TEST(map_is_differential_only_if_that_is_shorter) {
    const uint32_t addresses[] = {0, 1, 3, 20};
    const uint64_t vectors[] = {0x001, 0x001, 0x201, 0x0f0};

    assert_map((MapLines){10, 30, 1, addresses, vectors}, "\2\2\1\0\0\1\0", 7);
    assert_map((MapLines){10, 30, 4, addresses, vectors}, "\4\2\4\0\11\0\1\0\x08\x91\xff\21\xf0\0", 14);
    assert_false(register_map_can_hold(&(MapLines){.n_registers = 2048}, 0));
    assert_false(register_map_can_hold(&(MapLines){.count = 1}, 65536));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(barriers_are_only_for_a_multiprocessor),
        cmocka_unit_test(nothing_is_rewritten_without_a_verdict),
        cmocka_unit_test(container_holds_its_checksums_and_dependencies),
        cmocka_unit_test(file_cut_anywhere_is_refused),
        cmocka_unit_test(map_is_differential_only_if_that_is_shorter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
