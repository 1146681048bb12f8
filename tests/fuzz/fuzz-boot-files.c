#include "conf/boot-files.h"
#include "conf/plain-text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(buffer_free) Buffer text = {0};
    Error error;

    if (!plain_text_decode((Bytes){data, size}, &text, &error))
        return 0;
    AUTO_FREE char *copy = strdup((char *)text.data);
    properties_parse(copy);
    init_script_boot_classpath((char *)text.data);
    return 0;
}
