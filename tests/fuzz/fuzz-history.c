/* The state file of background passes: whatever is read can be written and read again unchanged. */
#include "daemon/background/history.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(history_free) History history = {0};
    CLEANUP(buffer_free) Buffer first = {0}, second = {0};

    history_decode(&history, (Bytes){data, size});
    for (size_t i = 0; i < BUFFER_COUNT(&history.failures, Failure); i++)
        failure_is_due(&BUFFER_ITEMS(&history.failures, Failure)[i], 3600, history.last_complete);
    history_encode(&history, &first);
    history_decode(&history, buffer_bytes(&first));
    history_encode(&history, &second);
    if (!bytes_equal(buffer_bytes(&first), buffer_bytes(&second)))
        abort();
    return 0;
}
