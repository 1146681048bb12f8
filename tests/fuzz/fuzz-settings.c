#include "conf/settings.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Settings settings;
    Error error;

    if (settings_parse(&settings, "fuzz.conf", (Bytes){data, size}, &error))
        settings_free(&settings);
    return 0;
}
