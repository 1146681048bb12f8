#include "daemon/witness.h"

static FileIdentity identify(const Root *root, const char *path) {
    struct stat status;

    return root_stat(root, path, 0, &status) ? file_identity(&status) : (FileIdentity){0};
}

void witness_note(Witness *witness, const Root *root, const char *path) {
    FileIdentity identity = identify(root, path);

    buffer_append(&witness->records, &identity, sizeof identity);
    buffer_append(&witness->records, path, strlen(path) + 1);
}

bool witness_holds(const Witness *witness, const Root *root) {
    const Buffer *records = &witness->records;

    for (size_t at = 0; at < records->size && !records->failed;) {
        FileIdentity then;
        const char *path = (const char *)records->data + at + sizeof then;

        memcpy(&then, records->data + at, sizeof then);
        if (!file_identity_equal(then, identify(root, path)))
            return false;
        at += sizeof then + strlen(path) + 1;
    }
    return !records->failed;
}

void witness_free(Witness *witness) {
    buffer_free(&witness->records);
    *witness = (Witness){0};
}
