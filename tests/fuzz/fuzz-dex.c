/* A DEX through to its ODEX, for any release and flags: as an app, as a boot element or as the core library.
 */
#include "cache/integrity.h"
#include "tests/fuzz/example.h"

enum { ROLE_BOOT_ELEMENT = 1, ROLE_CORE_LIBRARY = 2 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < DEX_HEADER_SIZE)
        return 0;
    CLEANUP(boot_path_free) BootPath *boot = boot_path_new();
    Target target = chosen_target(data);
    OptimizeRequest request = {.target = &target,
                               .boot = boot,
                               .is_boot_element =
                                   data[CHOICE_ROLE] & (ROLE_BOOT_ELEMENT | ROLE_CORE_LIBRARY)};

    example_append(boot, EXAMPLE_CORE);
    example_append(boot, EXAMPLE_FRAMEWORK);
    request.n_boot = data[CHOICE_ROLE] & ROLE_CORE_LIBRARY ? 0 : boot_path_count(boot);
    CLEANUP(buffer_free) Buffer file = odex_of((Bytes){data, size}, &request, false);
    if (!file.size)
        return 0;

    /* The scheme for threads must give what one class after another gives. */
    CLEANUP(buffer_free) Buffer in_order = odex_of((Bytes){data, size}, &request, true);
    require(bytes_equal(buffer_bytes(&file), buffer_bytes(&in_order)));
    require(integrity_check(&(Odex){0}, buffer_bytes(&file), &target.profile, &(Error){0}));
    return 0;
}
