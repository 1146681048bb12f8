#include "optimizer/link/resolve.h"
#include "optimizer/oat/art-profile.h"
#include "optimizer/oat/oat-class.h"
#include "optimizer/oat/type-lookup.h"
#include "optimizer/odex/lookup.h"
#include "tests/unit/samples.h"

#define WITH_TABLES "corpus/oat/088/fugu-x86/boot-ims-common.oat"

static void open_sample(Oat *oat, const Buffer *sample) {
    Error error;

    if (!oat_open(oat, buffer_bytes(sample), &error) || !oat_check_classes(oat, &error))
        fail_msg("%s", error.message);
}

TEST(the_store_is_searched_by_whole_keys) {
    CLEANUP(buffer_free) Buffer sample = sample_read("corpus/oat/045/made-arm/multidex-verify-none.odex");
    CLEANUP(oat_free) Oat oat = {0};

    open_sample(&oat, &sample);
    assert_string_equal(oat_store_value(&oat, "pic"), "false");
    assert_null(oat_store_value(&oat, "pi"));
    assert_null(oat_store_value(&oat, "false"));
}

TEST(the_lookup_table_leads_from_each_descriptor_to_its_class) {
    CLEANUP(buffer_free) Buffer sample = sample_read(WITH_TABLES);
    CLEANUP(oat_free) Oat oat = {0};

    open_sample(&oat, &sample);
    const OatDex *record = oat.dex_files;
    uint32_t count = type_lookup_count(record), n_classes = record->dex.counts[DEX_CLASSES];
    assert_in_range(n_classes, count / 2 + 1, count);
    for (uint32_t index = 0; index < n_classes; index++) {
        uint32_t hash = 0;
        for (const char *at = dex_descriptor(&record->dex, dex_class_def(&record->dex, index).type); *at;
             at++)
            hash = hash * 31 + (uint8_t)*at;
        TypeLookupSlot slot;
        for (; (slot = type_lookup_slot(&oat, record, hash & (count - 1))).class_index != index;
             hash += slot.next)
            assert_int_not_equal(slot.next, 0);
    }
}

TEST(a_quickening_table_that_is_out_of_step_gives_no_index) {
    static const uint8_t pairs[] = {3, 0x81, 0x01, 9, 7, 12, 1};
    Reader table = reader_at((Bytes){pairs, sizeof pairs}, 0);

    assert_int_equal(oat_quickening_take(&table, 3), 129);
    assert_int_equal(oat_quickening_take(&table, 8), DEX_NO_INDEX);
    assert_int_equal(oat_quickening_take(&table, 12), DEX_NO_INDEX);
}

TEST(a_file_cut_inside_its_segments_is_refused) {
    CLEANUP(buffer_free) Buffer sample = sample_read("corpus/oat/088/angler-arm64/HTMLViewer.odex");
    CLEANUP(oat_free) Oat whole = {0};

    open_sample(&whole, &sample);
    for (size_t size = 0; sample.data + size < whole.bytes.data + whole.bytes.size; size += 7) {
        CLEANUP(oat_free) Oat oat = {0};
        Error error = {0};
        assert_false(oat_open(&oat, (Bytes){sample.data, size}, &error));
        assert_int_equal(error.kind, ERROR_INPUT);
    }
}

TEST(damaged_files_of_every_version_are_read_safely) {
    sample_survives_damage("corpus/oat/039/titan-arm/pm.odex", 100);
    sample_survives_damage("corpus/oat/045/shamu-arm/com.android.mediadrm.signer.odex", 1000);
    sample_survives_damage("corpus/oat/064/fugu-x86/content.odex", 200);
    sample_survives_damage("corpus/oat/079/bullhead-arm/boot-core-junit.oat", 200);
    sample_survives_damage("corpus/oat/088/angler-arm64/HTMLViewer.odex", 500);
}

/* The core library at hand is another release's, so only Object may come from it. */
static bool descends_from_own_classes(const Linker *linker, const Class *class) {
    while (linker_is_own(linker, class))
        class = class->super;
    return !class->super;
}

/* Returns how many offsets of the method it compared. */
static unsigned check_offsets(Linker *linker, const OatClass *class) {
    const Dex *dex = &linker->input.dex;
    Reader table = oat_quickening_table(class->oat, &class->method);
    unsigned count = 0;
    Code code;
    Insn insn;

    if (!class->member.code_offset || !dex_code(dex, class->member.code_offset, &code))
        return 0;
    for (uint32_t address = 0; address < code.n_units; address += insn.n_units) {
        assert_true(insn_decode((InstructionSet){class->oat->format->opcodes, false}, &code, address, &insn));
        uint32_t id = oat_lost_its_index(&insn) ? oat_quickening_take(&table, address) : 0;
        if (insn.info->index != INDEX_OFFSET)
            continue;
        TypeRef named = linker_type(linker, dex_member_id(dex, DEX_FIELDS, id).owner);
        const Member *field =
            named ? resolve_find(linker, named, LOOKUP_INSTANCE_FIELD, id, &(Miss){0}) : NULL;
        if (field && descends_from_own_classes(linker, field->owner)) {
            assert_int_equal(field->place, insn.index);
            count++;
        }
    }
    return count;
}

/* Android 6 packs fields as 7.1 does, but for the gap that it prefers, and has no tables to check against. */
TEST(packed_fields_lie_where_the_tables_of_android_7_say) {
    CLEANUP(buffer_free) Buffer core_file = sample_read("corpus/oat/045/made-arm/boot.oat");
    CLEANUP(buffer_free) Buffer sample = sample_read("corpus/oat/088/fugu-x86/boot-okhttp.oat");
    CLEANUP(oat_free) Oat core = {0};
    CLEANUP(oat_free) Oat oat = {0};
    CLEANUP(boot_path_free) BootPath *path = boot_path_new();
    CLEANUP(buffer_free) Buffer lookup = {0};
    CLEANUP(linker_free) Linker linker = {0};
    unsigned count = 0;
    OatClass class;
    Error error;

    open_sample(&core, &core_file);
    open_sample(&oat, &sample);
    const Dex *dex = &oat.dex_files->dex;
    Profile profile = art_profile(oat.format);
    assert_true(
        boot_path_append(path, "core", &core.dex_files->dex, (Bytes){0}, &error) &&
        lookup_build(dex, ARCH_ARM, &lookup, &error) &&
        linker_init(&linker, (LinkScope){&profile, path, 1, true}, dex, buffer_bytes(&lookup), &error));
    for (uint32_t i = 0; i < dex->counts[DEX_CLASSES]; i++) {
        assert_true(oat_class_open(&class, &oat, oat.dex_files, i, &error));
        while (oat_class_next(&class))
            count += check_offsets(&linker, &class);
    }
    assert_int_equal(count, 1777);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_store_is_searched_by_whole_keys),
        cmocka_unit_test(the_lookup_table_leads_from_each_descriptor_to_its_class),
        cmocka_unit_test(a_quickening_table_that_is_out_of_step_gives_no_index),
        cmocka_unit_test(a_file_cut_inside_its_segments_is_refused),
        cmocka_unit_test(damaged_files_of_every_version_are_read_safely),
        cmocka_unit_test(packed_fields_lie_where_the_tables_of_android_7_say),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
