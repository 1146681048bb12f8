/* The commit, with each of its system calls failing in turn. The linker's --wrap leads them here. */
#include "tests/unit/unit.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/staged.h"

#define OLD "the old entry"
#define NEW "the new entry, which is longer"

static struct {
    unsigned countdown; /* 0 for no fault */
    bool has_struck, persists, lacks_tmpfile;
    char calls[512];
} fault;

static bool strikes(const char *call) {
    size_t length = strlen(fault.calls);

    snprintf(fault.calls + length, sizeof fault.calls - length, "%s ", call);
    if (!(fault.has_struck && fault.persists) && (!fault.countdown || --fault.countdown))
        return false;
    fault.has_struck = true;
    errno = ENOSPC;
    return true;
}

#define WRAP(Result, name, parameters, arguments)             \
    Result __real_##name parameters;                          \
    Result __wrap_##name parameters {                         \
        return strikes(#name) ? -1 : __real_##name arguments; \
    }

/* With large files, 32-bit glibc gives some calls a second name. */
#define WRAP_BOTH(Result, name, ...) WRAP(Result, name, __VA_ARGS__) WRAP(Result, name##64, __VA_ARGS__)

// clang-format off
WRAP(ssize_t, write, (int fd, const void *data, size_t size), (fd, data, MIN(size, 16)))
WRAP(int, fsync, (int fd), (fd))
WRAP(int, flock, (int fd, int operation), (fd, operation))
WRAP(int, fchmod, (int fd, mode_t mode), (fd, mode))
WRAP(int, fchown, (int fd, uid_t uid, gid_t gid), (fd, uid, gid))
WRAP(int, access, (const char *path, int mode), (path, mode))
WRAP(int, renameat, (int a, const char *from, int b, const char *to), (a, from, b, to))
WRAP(int, linkat, (int a, const char *from, int b, const char *to, int flags), (a, from, b, to, flags))
WRAP_BOTH(int, fstat, (int fd, void *status), (fd, status))
WRAP_BOTH(int, fstatat, (int fd, const char *name, void *status, int flags), (fd, name, status, flags))
// clang-format on

int __real_openat64(int folder, const char *name, int flags, ...);

int __wrap_openat64(int folder, const char *name, int flags, mode_t mode) {
    if (fault.lacks_tmpfile && (flags & O_TMPFILE) == O_TMPFILE) {
        errno = EISDIR;
        return -1;
    }
    return strikes("openat") ? -1 : __real_openat64(folder, name, flags, mode);
}

int __wrap_openat(int folder, const char *name, int flags, mode_t mode) {
    return __wrap_openat64(folder, name, flags, mode);
}

static char folder[] = "/tmp/dexoptd-staged-XXXXXX";
static Place place;
static const Ownership ownership = {SYSTEM_ID, 50001, 0640};

static bool publish(const char *text, Error *error) {
    CLEANUP(staged_discard) Staged staged = STAGED_NONE;

    return staged_create(&staged, &place, error) &&
           (write_all(staged.fd, (Bytes){(const uint8_t *)text, strlen(text)}) ||
            error_from_errno(error, errno, "write")) &&
           staged_commit(&staged, ownership, LOCK_WAIT, error);
}

static void start_with(const char *text) {
    Error error;

    memset(&fault, 0, sizeof fault);
    (void)unlink(place.path);
    assert_true(!text || publish(text, &error));
    fault.calls[0] = '\0';
}

static unsigned count_names(const char *path) {
    DIR *listing = opendir(path);
    unsigned count = 0;

    while (readdir(listing))
        count++;
    closedir(listing);
    return count - 2;
}

static bool file_holds(int fd, const char *text) {
    char content[64] = "";
    return pread(fd, content, sizeof content - 1, 0) >= 0 && strcmp(content, text) == 0;
}

static bool folder_holds_only(const char *text) {
    AUTO_CLOSE int fd = open(place.path, O_RDONLY);
    return text ? count_names(folder) == 1 && file_holds(fd, text) : count_names(folder) == 0;
}

static void sweep(const char *old, bool persists, bool lacks_tmpfile) {
    unsigned n_descriptors = count_names("/proc/self/fd"), nth = 0;

    do {
        Error error = {0};
        start_with(old);
        fault.countdown = ++nth;
        fault.persists = persists;
        fault.lacks_tmpfile = lacks_tmpfile;
        bool published = publish(NEW, &error);
        fault.countdown = fault.persists = false;

        assert_true(folder_holds_only(NEW) || (!published && folder_holds_only(old)));
        assert_int_equal(error.errnum, published ? 0 : ENOSPC);
        assert_true(published || fault.has_struck);
        assert_int_equal(count_names("/proc/self/fd"), n_descriptors);
    } while (fault.has_struck);
    assert_true(nth > 10);
}

TEST(a_failing_call_leaves_the_old_entry_or_the_new_and_no_litter) {
    for (unsigned variant = 0; variant < 8; variant++)
        sweep(variant & 1 ? OLD : NULL, variant & 2, variant & 4);
}

TEST(the_order_is_write_sync_lock_rename_sync) {
    static const char *const steps[] = {"write", "fchmod", "fchown", "fsync", "flock", "renameat", "fsync"};
    const char *rest = fault.calls;
    Error error;

    start_with(OLD);
    assert_true(publish(NEW, &error));
    for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
        assert_non_null(rest = strstr(rest, steps[i]));
}

TEST(an_entry_gets_its_mode_and_if_allowed_its_owner) {
    struct stat status;

    start_with(NEW);
    assert_int_equal(stat(place.path, &status), 0);
    assert_int_equal(status.st_mode & ALLPERMS, ownership.mode);
    assert_int_equal(status.st_uid, geteuid() == 0 ? ownership.uid : geteuid());
}

TEST(a_locked_entry_is_replaced_later_and_its_reader_keeps_the_old_bytes) {
    CLEANUP(staged_discard) Staged staged = STAGED_NONE;
    Error error;

    start_with(OLD);
    AUTO_CLOSE int vm = open(place.path, O_RDONLY);
    assert_int_equal(flock(vm, LOCK_EX), 0);
    assert_true(staged_create(&staged, &place, &error));
    assert_false(staged_commit(&staged, ownership, LOCK_TRY, &error));
    assert_int_equal(error.errnum, EWOULDBLOCK);
    assert_false(place_remove(&place, LOCK_TRY, &error));

    assert_int_equal(flock(vm, LOCK_UN), 0);
    assert_true(staged_commit(&staged, ownership, LOCK_TRY, &error));
    assert_true(folder_holds_only(""));
    assert_true(file_holds(vm, OLD));
    assert_true(place_remove(&place, LOCK_TRY, &error));
    assert_false(place_remove(&place, LOCK_TRY, &error));
    assert_int_equal(error.errnum, ENOENT);
}

TEST(a_named_temporary_is_locked_while_its_writer_lives) {
    CLEANUP(staged_discard) Staged staged = STAGED_NONE;
    Error error;

    start_with(NULL);
    fault.lacks_tmpfile = true;
    assert_true(staged_create(&staged, &place, &error));
    assert_true(staged_is_temporary(staged.temporary));
    AUTO_CLOSE int pruner = openat(place.folder_fd, staged.temporary, O_RDONLY, 0);
    assert_false(file_lock(pruner, LOCK_TRY));
    fd_close(&staged.fd);
    assert_true(file_lock(pruner, LOCK_TRY));
}

static int make_folder(void **state UNUSED) {
    char path[64];
    Error error;

    if (!mkdtemp(folder))
        return -1;
    snprintf(path, sizeof path, "%s/entry", folder);
    return place_at(&place, NULL, path, &error) ? 0 : -1;
}

static int remove_folder(void **state UNUSED) {
    start_with(NULL);
    place_free(&place);
    return rmdir(folder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failing_call_leaves_the_old_entry_or_the_new_and_no_litter),
        cmocka_unit_test(the_order_is_write_sync_lock_rename_sync),
        cmocka_unit_test(an_entry_gets_its_mode_and_if_allowed_its_owner),
        cmocka_unit_test(a_locked_entry_is_replaced_later_and_its_reader_keeps_the_old_bytes),
        cmocka_unit_test(a_named_temporary_is_locked_while_its_writer_lives),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
