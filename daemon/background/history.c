#include "daemon/background/history.h"

#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "cache/staged.h"

/* The magic, `last_complete`, then the fields of each failure, all little-endian. */
static const char magic[] = "dexoptd background 1\n";
enum {
    MAGIC_SIZE = sizeof magic - 1,
    RECORD_SIZE = 20,
    MAX_SIZE = MAGIC_SIZE + 8 + HISTORY_MAX_FAILURES * RECORD_SIZE
};

void history_free(History *history) {
    buffer_free(&history->failures);
    history->last_complete = 0;
}

void history_add(History *history, Failure failure) {
    if (BUFFER_COUNT(&history->failures, Failure) < HISTORY_MAX_FAILURES)
        buffer_append(&history->failures, &failure, sizeof failure);
}

void history_trim(History *history) {
    Failure *failures = BUFFER_ITEMS(&history->failures, Failure);
    size_t n_kept = 0;

    for (size_t i = 0; i < BUFFER_COUNT(&history->failures, Failure); i++)
        if (failures[i].current)
            failures[n_kept++] = failures[i];
    history->failures.size = n_kept * sizeof *failures;
}

Failure *history_find(const History *history, uint64_t fingerprint) {
    Failure *failures = BUFFER_ITEMS(&history->failures, Failure);

    for (size_t i = 0; i < BUFFER_COUNT(&history->failures, Failure); i++)
        if (failures[i].fingerprint == fingerprint)
            return &failures[i];
    return NULL;
}

bool failure_is_due(const Failure *failure, uint64_t first_wait, uint64_t now) {
    uint32_t doublings = MIN(failure->count - 1, HISTORY_MAX_DOUBLINGS);
    return now < failure->last_time || (now - failure->last_time) >> doublings >= first_wait;
}

void history_decode(History *history, Bytes bytes) {
    Reader reader = reader_at(bytes, MAGIC_SIZE);

    history_free(history);
    if (!bytes_start_with(bytes, magic, MAGIC_SIZE))
        return;
    history->last_complete = reader_u64(&reader);
    while (reader_left(&reader)) {
        Failure failure = {.fingerprint = reader_u64(&reader)};
        failure.last_time = reader_u64(&reader);
        failure.count = reader_u32(&reader);
        history_add(history, failure);
    }
    if (reader.failed)
        history_free(history);
}

static void append_u64(Buffer *out, uint64_t value) {
    buffer_u32(out, (uint32_t)value);
    buffer_u32(out, (uint32_t)(value >> 32));
}

void history_encode(const History *history, Buffer *out) {
    const Failure *failures = BUFFER_ITEMS(&history->failures, Failure);

    buffer_text(out, magic);
    append_u64(out, history->last_complete);
    for (size_t i = 0; i < BUFFER_COUNT(&history->failures, Failure); i++) {
        append_u64(out, failures[i].fingerprint);
        append_u64(out, failures[i].last_time);
        buffer_u32(out, failures[i].count);
    }
}

void history_load(History *history, const Root *root) {
    CLEANUP(buffer_free) Buffer bytes = {0};
    AUTO_CLOSE int fd = root_open_file(root, HISTORY_PATH);

    history_decode(history, fd >= 0 && read_to_end(fd, MAX_SIZE, &bytes) ? buffer_bytes(&bytes) : (Bytes){0});
}

static bool create_folder(const Root *root, Error *error) {
    const char *name;
    AUTO_CLOSE int fd = root_open_parent(root, HISTORY_FOLDER, &name);

    return (fd >= 0 && (mkdirat(fd, name, 0700) == 0 || errno == EEXIST)) ||
           error_from_errno(error, errno, "create " HISTORY_FOLDER);
}

bool history_save(const History *history, const Root *root, Error *error) {
    CLEANUP(buffer_free) Buffer bytes = {0};
    CLEANUP(place_free) Place place = PLACE_NONE;
    CLEANUP(staged_discard) Staged staged = STAGED_NONE;

    history_encode(history, &bytes);
    if (bytes.failed)
        return error_no_memory(error);
    if (!create_folder(root, error) || !place_at(&place, root, HISTORY_PATH, error) ||
        !staged_create(&staged, &place, error))
        return false;
    if (!write_all(staged.fd, buffer_bytes(&bytes)))
        return error_from_errno(error, errno, "write " HISTORY_PATH);
    return staged_commit(&staged, (Ownership){(uid_t)-1, (gid_t)-1, 0600}, LOCK_TRY, error);
}
