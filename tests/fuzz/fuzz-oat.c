/* The readers of OAT files and image headers, and all that is printed from what they accept. */
#include <errno.h>

#include "optimizer/dump/census.h"
#include "optimizer/dump/dump.h"
#include "optimizer/oat/image.h"
#include "optimizer/oat/oat-class.h"

/* A small file may stand for a huge dump, so the sink fills up. */
static bool discard(void *room, Bytes text) {
    errno = ENOSPC;
    return (*(long *)room -= (long)text.size) > 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(oat_free) Oat oat = {0};
    CLEANUP(printer_free) Printer printer = {discard, .context = &(long){4 * MIB}};
    Bytes file = {data, size};
    Error error;

    image_read_header(file, &(ImageHeader){0}, &error);
    if (!oat_open(&oat, file, &error) || !oat_check_classes(&oat, &error))
        return 0;

    oat_store_value(&oat, "pic");
    for (const OatDex *record = oat.dex_files; record < oat.dex_files + oat.header.n_dex_files; record++) {
        census_take(&(Census){0}, &record->dex, dialect_of_oat(&oat).set, &error);
        if (!census_take_oat(&(OatCensus){0}, &oat, record, &error))
            abort(); /* oat_check_classes has promised that it cannot fail */
    }
    dump_oat(&printer, "", &oat, &(DumpOptions){.disassemble = true, .file_headers = true, .resolve = true});
    return 0;
}
