#include "cache/difference.h"
#include "cache/integrity.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Bytes bytes = {data, size};
    Verdict verdict;
    Odex odex;
    Error error;

    (void)integrity_check(&odex, bytes, profile_newest(), &error);
    if (odex_open(&odex, bytes, &error)) /* whatever its checksums are */
        difference_describe(&verdict, &odex.dex, &odex.dex);
    return 0;
}
