#include "base/pages.h"
#include "cache/archive.h"

static void read_archive(Bytes bytes, const Profile *profile) {
    Archive archive;
    Error error;

    if (!archive_open(&archive, bytes, profile, &error))
        return;
    for (unsigned number = 1; number <= MIN(archive_count_dex(&archive), 2); number++) {
        CLEANUP(pages_free) MutableBytes dex = {0};
        ArchiveEntry entry;
        if (!archive_find_dex(&archive, number, &entry))
            abort();
        if (archive_extract(&archive, &entry, &dex, &error) && dex.size != entry.size)
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Profile lenient = {.zip_skips_sanity_checks = true, .zip_may_have_prefix = true};

    read_archive((Bytes){data, size}, profile_newest());
    read_archive((Bytes){data, size}, &lenient);
    return 0;
}
