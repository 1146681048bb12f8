#include <libdeflate.h>

#include "optimizer/deodex/deodex.h"
#include "optimizer/deodex/witness.h"
#include "tests/unit/example.h"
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

static MutableBytes writable(const Buffer *buffer) {
    return (MutableBytes){buffer->data, buffer->size};
}

/* Declares `example`, whose app is quickened, and the app's `original`. */
#define QUICKENED_EXAMPLE()                                     \
    EXAMPLE(example, "v=a,o=a");                                \
    CLEANUP(buffer_free) Buffer original = example_read("app"); \
    assert_true(example_optimize(&example))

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
        QUICKENED_EXAMPLE();
        CLEANUP(restoration_free) Restoration restoration = {0};
        uint32_t checksum = by_adler ? load_u32(original.data + DEX_CHECKSUM_AT) : crc_of(&original);

        assert_false(bytes_equal(buffer_bytes(&example.app), buffer_bytes(&original)));
        assert_true(deodex_example(&example, &example.app, 2, checksum, &restoration));
        assert_true(restoration.is_exact && restoration.n_sites > 0);
        assert_true(bytes_equal(buffer_bytes(&example.app), buffer_bytes(&original)));
    }
}

TEST(another_source_checksum_is_never_called_exact) {
    QUICKENED_EXAMPLE();
    CLEANUP(restoration_free) Restoration restoration = {0};

    assert_true(deodex_example(&example, &example.app, 2, crc_of(&original) + 1, &restoration));
    assert_false(restoration.is_exact);
    assert_int_equal(restoration.n_unrestored, 0);
}

TEST(the_sites_of_a_class_that_does_not_link_are_listed) {
    QUICKENED_EXAMPLE();
    CLEANUP(restoration_free) Restoration restoration = {0};

    assert_true(deodex_example(&example, &example.app, 1, crc_of(&original), &restoration));
    assert_true(restoration.n_unrestored > 0 && restoration.n_unrestored < restoration.n_sites);
    assert_int_equal(BUFFER_COUNT(&restoration.untyped, UntypedSite),
                     restoration.n_unrestored + restoration.n_guessed);
}

TEST(damaged_code_is_refused_or_gets_a_valid_checksum) {
    QUICKENED_EXAMPLE();
    uint32_t size = (uint32_t)example.app.size, n_restored = 0;
    uint64_t seed = 9;

    for (unsigned round = 0; round < 1500; round++) {
        CLEANUP(restoration_free) Restoration restoration = {0};
        CLEANUP(buffer_free) Buffer dex = {0};

        buffer_append(&dex, example.app.data, size);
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
