#include "tests/unit/unit.h"

#include <libdeflate.h>
#include <stdio.h>
#include <sys/mman.h>

#include "base/io.h"
#include "base/pages.h"
#include "cache/archive.h"
#include "optimizer/optimize.h"

#define TEXT "dex dex dex dex dex dex dex dex dex dex dex dex dex dex"

enum { TIME = 0x44210001, CRC = 0x12345678, END_SIZE = 22 };

typedef struct Zip {
    Buffer bytes, directory;
    uint16_t n_entries;
    size_t local, record, end; /* where the headers of the last entry and the end record are */
} Zip;

static void zip_free(Zip *zip) {
    buffer_free(&zip->bytes);
    buffer_free(&zip->directory);
}

/* Local headers hold no sizes, as with a data descriptor. */
static void add(Zip *zip, const char *name, const char *text, uint16_t method) {
    uint8_t packed[256];
    Bytes data = {(const uint8_t *)text, strlen(text)};
    if (method) {
        struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(6);
        data =
            (Bytes){packed, libdeflate_deflate_compress(deflater, text, strlen(text), packed, sizeof packed)};
        libdeflate_free_compressor(deflater);
    }
    uint8_t local[30] = "PK\3\4", record[46] = "PK\1\2";
    zip->local = zip->bytes.size;
    zip->record = zip->directory.size;
    zip->n_entries++;

    store_u16(local + 26, (uint16_t)strlen(name));
    buffer_append(&zip->bytes, local, sizeof local);
    buffer_text(&zip->bytes, name);
    buffer_append(&zip->bytes, data.data, data.size);

    store_u16(record + 10, method);
    store_u32(record + 12, TIME);
    store_u32(record + 16, CRC);
    store_u32(record + 20, (uint32_t)data.size);
    store_u32(record + 24, (uint32_t)strlen(text));
    store_u16(record + 28, (uint16_t)strlen(name));
    store_u32(record + 42, (uint32_t)zip->local);
    buffer_append(&zip->directory, record, sizeof record);
    buffer_text(&zip->directory, name);
}

static void finish(Zip *zip) {
    uint8_t end[END_SIZE] = "PK\5\6";

    store_u16(end + 8, zip->n_entries);
    store_u16(end + 10, zip->n_entries);
    store_u32(end + 12, (uint32_t)zip->directory.size);
    store_u32(end + 16, (uint32_t)zip->bytes.size);
    zip->record += zip->bytes.size;
    buffer_append(&zip->bytes, zip->directory.data, zip->directory.size);
    zip->end = zip->bytes.size;
    buffer_append(&zip->bytes, end, sizeof end);
}

static Zip usual_zip(uint16_t method) {
    Zip zip = {0};

    add(&zip, "other", "other", 0);
    add(&zip, "classes.dex", TEXT, method);
    finish(&zip);
    return zip;
}

/* A peek may give up, but never says what a whole reading would not. Returns whether it told. */
static bool check_peek(Bytes bytes, const Profile *profile) {
    AUTO_CLOSE int fd = memfd_create("zip", 0);
    Archive archive;
    ArchiveEntry entry = {0};
    SourceStamp stamp;
    Error error;
    bool has_code;

    assert_true(write_all(fd, bytes));
    if (!archive_peek(fd, bytes.size, profile, &has_code, &stamp))
        return false;
    assert_true(archive_open(&archive, bytes, profile, &error));
    assert_int_equal(has_code, archive_find_dex(&archive, 1, &entry));
    assert_memory_equal(&stamp, &entry.stamp, sizeof stamp);
    return true;
}

/* The content of classes.dex, or the refusal. Reads from an exact copy, so that a sanitizer sees overruns. */
static const char *read_as(const Zip *zip, const char *release) {
    static Error error;
    AUTO_FREE uint8_t *copy = malloc(MAX(zip->bytes.size, 1));
    CLEANUP(pages_free) MutableBytes dex = {0};
    Archive archive;
    ArchiveEntry entry;

    check_peek(buffer_bytes(&zip->bytes), profile_for_release(release, &error));
    memcpy(copy, zip->bytes.data, zip->bytes.size);
    if (archive_open(&archive, (Bytes){copy, zip->bytes.size}, profile_for_release(release, &error),
                     &error)) {
        if (!archive_find_dex(&archive, 1, &entry))
            return "not found";
        if (archive_extract(&archive, &entry, &dex, &error)) {
            snprintf(error.message, sizeof error.message, "%.*s", (int)dex.size, dex.data);
            return error.message;
        }
    }
    assert_int_equal(error.kind, ERROR_INPUT);
    return error.message;
}

typedef enum Header { LOCAL, RECORD, FIRST_RECORD, END } Header;

static const struct {
    Header header;
    unsigned at, width;
    uint32_t value;
    const char *result, *result_before_4_4; /* the second only if it differs */
} changes[] = {
    {LOCAL, 0, 2, 0, "not where the directory says", NULL},
    {LOCAL, 6, 2, 1, "encrypted", TEXT},
    {LOCAL, 6, 2, 8, TEXT, NULL},
    {LOCAL, 18, 4, UINT32_MAX, TEXT, NULL},
    {LOCAL, 28, 2, 1, "runs into the directory", NULL},
    {LOCAL, 30, 2, 0, TEXT, NULL},
    {LOCAL, 41, 2, 0xffff, "not a whole deflate stream", NULL},
    {RECORD, 0, 2, 0, "breaks off at entry 2 of 2", NULL},
    {RECORD, 10, 2, 99, TEXT, NULL},
    {RECORD, 10, 2, 0, "runs into the directory", NULL},
    {RECORD, 16, 4, 0, TEXT, NULL},
    {RECORD, 20, 4, 4, "damaged", NULL},
    {RECORD, 20, 4, UINT32_MAX, "Zip64", NULL},
    {RECORD, 24, 4, UINT32_MAX, "Zip64", NULL},
    {RECORD, 24, 4, sizeof TEXT, "fewer", NULL},
    {RECORD, 24, 4, sizeof TEXT - 2, "more", NULL},
    {RECORD, 24, 4, MAX_DEX_SIZE + 1, "too large", NULL},
    {RECORD, 32, 2, 1, "breaks off", NULL},
    {RECORD, 46, 2, 'C' | 'l' << 8, "not found", NULL},
    {FIRST_RECORD, 8, 2, 1, "entry other is marked as encrypted", TEXT},
    {FIRST_RECORD, 24, 4, UINT32_MAX, TEXT, NULL},
    {FIRST_RECORD, 42, 4, 1000, "starts past the directory", NULL},
    {FIRST_RECORD, 47, 2, 0, "NUL", TEXT},
    {END, 0, 2, 0, "truncated", NULL},
    {END, 4, 2, 1, "split", TEXT},
    {END, 6, 2, 1, "split", TEXT},
    {END, 8, 2, 1, "counts of entries differ", TEXT},
    {END, 8, 4, 0, "no entries", NULL},
    {END, 8, 4, 0x10001, "not found", NULL},
    {END, 8, 4, 0x30003, "breaks off at entry 3", NULL},
    {END, 12, 4, 1000, "does not lie before", NULL},
    {END, 20, 2, 1, "comment runs past", TEXT},
};

TEST(each_field_counts_as_it_does_for_dalvik) {
    for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
        CLEANUP(zip_free) Zip zip = usual_zip(8);
        size_t starts[] = {zip.local, zip.record, zip.end - zip.directory.size, zip.end};
        uint8_t value[4];

        store_u32(value, changes[i].value);
        memcpy(zip.bytes.data + starts[changes[i].header] + changes[i].at, value, changes[i].width);
        assert_contains(read_as(&zip, "4.4"), changes[i].result);
        assert_contains(read_as(&zip, "4.3"), changes[i].result_before_4_4 ?: changes[i].result);
    }
}

TEST(the_stamp_is_the_raw_time_and_the_unchecked_crc) {
    CLEANUP(zip_free) Zip zip = usual_zip(0);
    Archive archive;
    ArchiveEntry entry;
    Error error;

    assert_true(archive_open(&archive, buffer_bytes(&zip.bytes), profile_newest(), &error));
    assert_true(archive_find_dex(&archive, 1, &entry));
    assert_int_equal(entry.stamp.time, TIME);
    assert_int_equal(entry.stamp.checksum, CRC);
}

TEST(a_peek_reads_a_small_or_a_long_directory) {
    for (unsigned n_others = 0; n_others <= 1000; n_others += 20) {
        CLEANUP(zip_free) Zip zip = {0};
        add(&zip, "classes.dex", TEXT, 8);
        while (zip.n_entries <= n_others)
            add(&zip, "other", TEXT, 0);
        finish(&zip);
        assert_true(check_peek(buffer_bytes(&zip.bytes), profile_newest()));
    }
}

TEST(a_stored_entry_is_as_long_as_its_inflated_size) {
    CLEANUP(zip_free) Zip zip = usual_zip(0);

    store_u32(zip.bytes.data + zip.record + 20, 1);
    assert_string_equal(read_as(&zip, "4.4"), TEXT);
    store_u32(zip.bytes.data + zip.record + 20, UINT32_MAX);
    assert_string_equal(read_as(&zip, "4.4"), TEXT);
    store_u32(zip.bytes.data + zip.record + 20, sizeof TEXT);
    assert_contains(read_as(&zip, "4.4"), "runs into the directory");
}

TEST(the_first_of_two_equal_names_wins) {
    CLEANUP(zip_free) Zip zip = {0};

    add(&zip, "/classes.dex", "slash", 0);
    add(&zip, "classes.dex", "first", 8);
    add(&zip, "classes.dex", "second", 0);
    finish(&zip);
    assert_string_equal(read_as(&zip, "4.4"), "first");
}

TEST(further_dex_files_count_up_to_the_first_gap) {
    static const char *const names[] = {"classes3.dex", "classes.dex",   "classes1.dex", "classes04.dex",
                                        "classes2.dex", "classes4x.dex", "classes5.dex", "classes99999.dex"};
    CLEANUP(zip_free) Zip zip = {0};
    Archive archive;
    ArchiveEntry entry;
    Error error;

    for (size_t i = 0; i < ARRAY_SIZE(names); i++)
        add(&zip, names[i], "", 0);
    finish(&zip);
    assert_true(archive_open(&archive, buffer_bytes(&zip.bytes), profile_newest(), &error));
    assert_int_equal(archive_count_dex(&archive), 3);
    assert_true(archive_find_dex(&archive, 5, &entry));
    assert_string_equal(entry.name, "classes5.dex");
    assert_false(archive_find_dex(&archive, 0, &entry));
}

TEST(the_most_entries_that_a_zip_can_have_are_counted) {
    CLEANUP(zip_free) Zip zip = {0};
    Archive archive;
    Error error;
    char name[32] = "classes.dex";

    for (unsigned number = 2; zip.n_entries < UINT16_MAX; number++) {
        add(&zip, name, "", 0);
        snprintf(name, sizeof name, "classes%u.dex", number);
    }
    finish(&zip);
    assert_true(archive_open(&archive, buffer_bytes(&zip.bytes), profile_newest(), &error));
    assert_int_equal(archive_count_dex(&archive), UINT16_MAX);
}

TEST(the_end_record_is_sought_as_far_back_as_a_comment_reaches) {
    CLEANUP(zip_free) Zip zip = usual_zip(8);

    buffer_zeros(&zip.bytes, UINT16_MAX);
    assert_string_equal(read_as(&zip, "4.4"), TEXT);
    buffer_zeros(&zip.bytes, 1);
    assert_contains(read_as(&zip, "4.4"), "truncated");
}

TEST(a_later_end_magic_wins_unless_it_is_in_the_last_21_bytes) {
    CLEANUP(zip_free) Zip zip = usual_zip(8);

    buffer_text(&zip.bytes, "PK\5\6");
    buffer_zeros(&zip.bytes, END_SIZE - 5);
    assert_string_equal(read_as(&zip, "4.4"), TEXT);
    buffer_zeros(&zip.bytes, 1);
    assert_contains(read_as(&zip, "4.4"), "no entries");
}

TEST(a_prefix_is_accepted_from_2_3_to_4_3) {
    CLEANUP(zip_free) Zip zip = {0};

    buffer_text(&zip.bytes, "#!/bin/sh\n");
    add(&zip, "classes.dex", TEXT, 8);
    finish(&zip);
    assert_contains(read_as(&zip, "2.2"), "other data comes before");
    assert_string_equal(read_as(&zip, "2.3"), TEXT);
    assert_string_equal(read_as(&zip, "4.3"), TEXT);
    assert_contains(read_as(&zip, "4.4"), "other data comes before");
}

TEST(zip64_is_refused_only_where_the_ordinary_fields_fail) {
    CLEANUP(zip_free) Zip zip = usual_zip(8);
    uint8_t end[END_SIZE], locator[20] = "PK\6\7";

    memcpy(end, zip.bytes.data + zip.end, sizeof end);
    zip.bytes.size = zip.end;
    buffer_append(&zip.bytes, locator, sizeof locator);
    buffer_append(&zip.bytes, end, sizeof end);
    assert_string_equal(read_as(&zip, "4.4"), TEXT);
    store_u32(zip.bytes.data + zip.end + sizeof locator + 8, UINT32_MAX);
    assert_contains(read_as(&zip, "4.4"), "Zip64");
}

TEST(every_cut_is_refused) {
    CLEANUP(zip_free) Zip zip = usual_zip(8);

    while (--zip.bytes.size >= 4)
        assert_contains(read_as(&zip, "4.4"), "truncated");
    assert_contains(read_as(&zip, "4.4"), "not a zip");
    zip.bytes.size = 0;
    assert_contains(read_as(&zip, "4.4"), "empty");
}

/* read_as asserts that each failure is a refusal of the input. */
TEST(random_damage_is_read_or_refused) {
    uint64_t seed = 1;
    unsigned n_intact = 0;

    for (unsigned round = 0; round < 4000; round++) {
        CLEANUP(zip_free) Zip zip = usual_zip(round % 2 ? 8 : 0);
        for (unsigned n = 1 + random_below(&seed, 4); n > 0; n--)
            zip.bytes.data[random_below(&seed, (uint32_t)zip.bytes.size)] = (uint8_t)random_below(&seed, 256);
        n_intact += strcmp(read_as(&zip, round % 3 ? "4.4" : "4.3"), TEXT) == 0;
    }
    assert_in_range(n_intact, 400, 3600);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_field_counts_as_it_does_for_dalvik),
        cmocka_unit_test(the_stamp_is_the_raw_time_and_the_unchecked_crc),
        cmocka_unit_test(a_peek_reads_a_small_or_a_long_directory),
        cmocka_unit_test(a_stored_entry_is_as_long_as_its_inflated_size),
        cmocka_unit_test(the_first_of_two_equal_names_wins),
        cmocka_unit_test(further_dex_files_count_up_to_the_first_gap),
        cmocka_unit_test(the_most_entries_that_a_zip_can_have_are_counted),
        cmocka_unit_test(the_end_record_is_sought_as_far_back_as_a_comment_reaches),
        cmocka_unit_test(a_later_end_magic_wins_unless_it_is_in_the_last_21_bytes),
        cmocka_unit_test(a_prefix_is_accepted_from_2_3_to_4_3),
        cmocka_unit_test(zip64_is_refused_only_where_the_ordinary_fields_fail),
        cmocka_unit_test(every_cut_is_refused),
        cmocka_unit_test(random_damage_is_read_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
