#include <libdeflate.h>

#include "optimizer/deodex/deodex.h"
#include "optimizer/deodex/witness.h"
#include "optimizer/optimize.h"
#include "tests/unit/samples.h"

static uint32_t mend_adler(MutableBytes dex) {
    store_u32(dex.data + DEX_CHECKSUM_AT, dex_compute_checksum(bytes_view(dex)));
    return load_u32(dex.data + DEX_CHECKSUM_AT);
}

/* Changes a few words of random bytes, and asks a witness of the old bytes whether it would have known. */
static void check_witness(uint64_t *seed, uint32_t size, bool by_adler) {
    enum { N_CHANGES = 4 };
    AUTO_FREE uint8_t *before = malloc(size);
    AUTO_FREE uint8_t *after = malloc(size);
    AUTO_FREE Witness *witness = malloc(sizeof *witness);
    uint32_t offsets[N_CHANGES], stride = (size - DEX_HEADER_SIZE) / N_CHANGES;

    assert_true(before && after && witness);
    for (uint32_t i = 0; i < size; i++)
        before[i] = (uint8_t)random_below(seed, 256);
    mend_adler((MutableBytes){before, size});
    memcpy(after, before, size);
    for (uint32_t i = 0; i < N_CHANGES; i++) {
        offsets[i] = DEX_HEADER_SIZE + i * stride + random_below(seed, stride - 3);
        store_u32(after + offsets[i], load_u32(after + offsets[i]) ^ (1 + random_below(seed, UINT32_MAX)));
    }
    uint32_t adler = mend_adler((MutableBytes){after, size});
    witness_init(witness, (Bytes){before, size}, by_adler ? adler : libdeflate_crc32(0, after, size));

    Effect state = witness->present;
    for (uint32_t i = 0; i < N_CHANGES; i++) {
        assert_false(witness_agrees(witness, state));
        state = effect_sum(state, witness_effect(witness, offsets[i], load_u32(after + offsets[i])));
    }
    assert_true(witness_agrees(witness, state));
}

TEST(a_witness_predicts_both_checksums_at_any_size) {
    uint64_t seed = 8;

    for (unsigned round = 0; round < 100; round++)
        check_witness(&seed, DEX_HEADER_SIZE + 16 + random_below(&seed, 1u << (1 + round % 21)), round % 2);
}

/* The example system, with its app quickened. */
typedef struct Example {
    Buffer core, framework, original, quickened;
    BootPath *boot;
} Example;

static Buffer read_example(const char *name) {
    char path[PATH_MAX];
    Buffer content = {0};

    snprintf(path, sizeof path, "%s/examples/%s.dex", getenv("BUILD_DIR") ?: ".", name);
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
    assert_true(read_to_end(fd, MIB, &content));
    return content;
}

static void add_boot_dex(Example *example, const Buffer *content) {
    Error error;
    Dex dex;

    assert_true(dex_open(&dex, buffer_bytes(content), &error) &&
                boot_path_append(example->boot, "boot", &dex, (Bytes){0}, &error));
}

static MutableBytes writable(const Buffer *buffer) {
    return (MutableBytes){buffer->data, buffer->size};
}

static Example example_new(void) {
    Example example = {read_example("core"), read_example("framework"), read_example("app"),
                       read_example("app"), boot_path_new()};
    Target target = {*profile_newest(), ARCH_ARM, {VERIFY_ALL, QUICKEN_ALL, true, false}};
    CLEANUP(input_free) Input input = {0};
    CLEANUP(output_free) Output output = {0};
    CLEANUP(report_free) Report report = {0};
    Error error;

    add_boot_dex(&example, &example.core);
    add_boot_dex(&example, &example.framework);
    assert_true(input_check(&input, writable(&example.quickened), &target, 1, &error));
    assert_true(
        optimize(&input, &(OptimizeRequest){&target, example.boot, .n_boot = 2}, &output, &report, &error));
    return example;
}

static void example_free(Example *example) {
    boot_path_free(&example->boot);
    buffer_free(&example->core);
    buffer_free(&example->framework);
    buffer_free(&example->original);
    buffer_free(&example->quickened);
}

static bool deodex_example(const Example *example, const Buffer *dex, size_t n_boot, uint32_t checksum,
                           Restoration *restoration) {
    DeodexRequest request = {{profile_newest(), example->boot, n_boot, false}, dalvik_opcodes, checksum};

    return deodex(writable(dex), &request, restoration, &(Error){0});
}

static uint32_t crc_of(const Buffer *dex) {
    return libdeflate_crc32(0, dex->data, dex->size);
}

TEST(the_original_comes_back_by_either_checksum) {
    for (int by_adler = 0; by_adler < 2; by_adler++) {
        CLEANUP(example_free) Example example = example_new();
        CLEANUP(restoration_free) Restoration restoration = {0};
        uint32_t checksum =
            by_adler ? load_u32(example.original.data + DEX_CHECKSUM_AT) : crc_of(&example.original);

        assert_false(bytes_equal(buffer_bytes(&example.quickened), buffer_bytes(&example.original)));
        assert_true(deodex_example(&example, &example.quickened, 2, checksum, &restoration));
        assert_true(restoration.is_exact && restoration.n_sites > 0);
        assert_true(bytes_equal(buffer_bytes(&example.quickened), buffer_bytes(&example.original)));
    }
}

TEST(another_source_checksum_is_never_called_exact) {
    CLEANUP(example_free) Example example = example_new();
    CLEANUP(restoration_free) Restoration restoration = {0};

    assert_true(deodex_example(&example, &example.quickened, 2, crc_of(&example.original) + 1, &restoration));
    assert_false(restoration.is_exact);
    assert_int_equal(restoration.n_unrestored, 0);
}

TEST(the_sites_of_a_class_that_does_not_link_are_listed) {
    CLEANUP(example_free) Example example = example_new();
    CLEANUP(restoration_free) Restoration restoration = {0};

    assert_true(deodex_example(&example, &example.quickened, 1, crc_of(&example.original), &restoration));
    assert_true(restoration.n_unrestored > 0 && restoration.n_unrestored < restoration.n_sites);
    assert_int_equal(BUFFER_COUNT(&restoration.untyped, UntypedSite),
                     restoration.n_unrestored + restoration.n_guessed);
}

TEST(damaged_code_is_refused_or_gets_a_valid_checksum) {
    CLEANUP(example_free) Example example = example_new();
    uint32_t size = (uint32_t)example.quickened.size, n_restored = 0;
    uint64_t seed = 9;

    for (unsigned round = 0; round < 1500; round++) {
        CLEANUP(restoration_free) Restoration restoration = {0};
        CLEANUP(buffer_free) Buffer dex = {0};

        buffer_append(&dex, example.quickened.data, size);
        for (uint32_t n_changes = 1 + random_below(&seed, 3); n_changes--;)
            dex.data[size / 2 + random_below(&seed, size / 2)] = (uint8_t)random_below(&seed, 256);
        mend_adler(writable(&dex));
        if (!deodex_example(&example, &dex, 2, 0, &restoration))
            continue;
        assert_int_equal(load_u32(dex.data + DEX_CHECKSUM_AT), dex_compute_checksum(buffer_bytes(&dex)));
        n_restored++;
    }
    assert_true(n_restored > 100);
}

TEST(damaged_oat_files_do_no_harm) {
    sample_survives_damage("corpus/oat/088/angler-arm/pm.odex", 200);
    sample_survives_damage("corpus/oat/045/shamu-arm/pm.odex", 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_witness_predicts_both_checksums_at_any_size),
        cmocka_unit_test(the_original_comes_back_by_either_checksum),
        cmocka_unit_test(another_source_checksum_is_never_called_exact),
        cmocka_unit_test(the_sites_of_a_class_that_does_not_link_are_listed),
        cmocka_unit_test(damaged_code_is_refused_or_gets_a_valid_checksum),
        cmocka_unit_test(damaged_oat_files_do_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
