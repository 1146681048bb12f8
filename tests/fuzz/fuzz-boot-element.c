/* An ODEX on the boot classpath is used unchecked: the example app is optimized against any core library. */
#include "tests/fuzz/example.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(boot_path_free) BootPath *boot = boot_path_new();
    Error error;
    Odex core;

    if (!odex_open(&core, (Bytes){data, size}, &error) ||
        !boot_path_append(boot, "/core.odex", &core.dex, core.lookup, &error))
        return 0;
    example_append(boot, EXAMPLE_FRAMEWORK);
    Target target = chosen_target(core.dex.bytes.data);
    OptimizeRequest request = {.target = &target, .boot = boot, .n_boot = boot_path_count(boot)};
    CLEANUP(buffer_free) Buffer file = odex_of(example_bytes(EXAMPLE_APP), &request, false);
    boot_path_link_all(boot, &target.profile, &error);
    return 0;
}
