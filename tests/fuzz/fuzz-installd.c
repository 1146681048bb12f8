/* A connection's bytes, cut into frames and parsed as each release would. */
#include "ipc/installd-request.h"

static void parse_in(const InstalldFrame *frame, InstalldDialect dialect) {
    InstalldRequest request;
    Error error;
    uint32_t id;

    if (!installd_request_parse(frame, dialect, &request, &error))
        return;
    for (InstalldArgument argument = ARG_PACKAGE; argument < N_INSTALLD_ARGUMENTS; argument++) {
        const char *text = request.arguments[argument];
        if (installd_id(&request, argument, 0, &id, &error) && id > INT32_MAX)
            abort();
        if (installd_check_package(text, &error) && (strchr(text, '/') || text[0] == '.' || !text[0]))
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    size_t n_profiles;
    const Profile *profiles = profile_list(&n_profiles);
    InstalldFrame frame;

    for (Bytes input = {data, size}; installd_frame_read(input, &frame) == FRAME_WHOLE;) {
        for (size_t i = 0; i < n_profiles; i++)
            parse_in(&frame, profiles[i].installd);
        input = bytes_slice(input, frame.size, input.size - frame.size);
    }
    return 0;
}
