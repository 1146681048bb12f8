/* An app is optimized and deodexed: what comes back is a sound DEX, and the original if it is called exact.
 */
#include "optimizer/deodex/deodex.h"
#include "tests/fuzz/example.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < DEX_HEADER_SIZE)
        return 0;
    CLEANUP(boot_path_free) BootPath *boot = boot_path_new();
    Target target = chosen_target(data);

    example_append(boot, EXAMPLE_CORE);
    example_append(boot, EXAMPLE_FRAMEWORK);
    OptimizeRequest request = {.target = &target, .boot = boot, .n_boot = boot_path_count(boot)};
    CLEANUP(buffer_free) Buffer file = odex_of((Bytes){data, size}, &request, false);
    if (!file.size)
        return 0;

    CLEANUP(pages_free) MutableBytes original = mended_copy((Bytes){data, size});
    CLEANUP(pages_free) MutableBytes dex = exact_copy((Bytes){file.data + ODEX_HEADER_SIZE, size});
    CLEANUP(restoration_free) Restoration restoration = {0};
    CLEANUP(input_free) Input input = {0};
    DeodexRequest undoing = {.scope = {&target.profile, boot, request.n_boot, false},
                             .opcodes = dalvik_opcodes,
                             .source_checksum = libdeflate_crc32(0, original.data, size)};
    Error error;

    if (!deodex(dex, &undoing, &restoration, &error))
        return 0;
    require(!restoration.is_exact || bytes_equal(bytes_view(dex), bytes_view(original)));
    require(input_check(&input, dex, &target, 1, &error));
    return 0;
}
