/* floor IN OUT [IN OUT]...: inflates, sums and writes each classes.dex. No optimizer can do less. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>

#include "base/io.h"
#include "base/pages.h"
#include "cache/archive.h"

static bool copy_dex(const char *from, const char *to, Error *error) {
    AUTO_CLOSE int in = open(from, O_RDONLY), out = open(to, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    CLEANUP(file_unmap) Bytes file = {0};
    CLEANUP(pages_free) MutableBytes dex = {0};
    Archive archive;
    ArchiveEntry entry;

    if (in < 0 || out < 0 || !file_map(in, &file))
        return error_from_errno(error, errno, "open");
    if (!archive_open(&archive, file, profile_newest(), error))
        return false;
    if (!archive_find_dex(&archive, 1, &entry) || entry.size < DEX_HEADER_SIZE)
        return error_refuse(error, "it has no code");
    if (!archive_extract(&archive, &entry, &dex, error))
        return false;
    store_u32(dex.data + DEX_CHECKSUM_AT, dex_compute_checksum(bytes_view(dex)));
    return write_all(out, bytes_view(dex)) || error_from_errno(error, errno, "write %s", to);
}

int main(int argc, char **argv) {
    Error error;

    pages_prefer_huge();
    for (int i = 1; i + 1 < argc; i += 2) {
        if (!copy_dex(argv[i], argv[i + 1], &error)) {
            fprintf(stderr, "floor: %s: %s\n", argv[i], error.message);
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
