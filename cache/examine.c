#include "cache/examine.h"

#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/art/examine.h"
#include "cache/deodex/stripped.h"
#include "cache/derive.h"
#include "cache/integrity.h"

#define MAX_ODEX_SIZE (2 * MAX_DEX_SIZE)

typedef struct Subject {
    const Examiner *examiner;
    Verdict *verdict;
    int fd;
    Odex odex;
    Oat oat; /* in its place, on an ART system */
    Source source;
    struct stat source_status;
    bool source_opens;
    Error source_error;
} Subject;

static void subject_free(Subject *subject) {
    oat_free(&subject->oat);
    fd_close(&subject->fd);
}

static void peek_at_source(Subject *subject) {
    subject->source_opens =
        source_peek_path(&subject->source, subject->examiner->system, subject->verdict->source,
                         &subject->source_status, &subject->source_error);
    subject->verdict->has_code = subject->source.has_code;
}

/* The VM writes an entry in place under its lock, so damage counts only in a file that is at rest. */
static bool report_damage(Subject *subject, const char *cause) {
    struct stat now;

    if (!file_lock(subject->fd, LOCK_TRY) || fstat(subject->fd, &now) < 0 ||
        !file_identity_equal(file_identity(&now), file_identity(&subject->verdict->file.status)))
        return verdict_set(subject->verdict, VERDICT_BUSY, "another process is writing it");
    return verdict_set(subject->verdict, VERDICT_CORRUPT, "%s", cause);
}

static bool report_errno(Verdict *verdict, int errnum) {
    Error error;

    if (errnum == ENOENT)
        return verdict_set(verdict, VERDICT_BUSY, "it was removed during the audit");
    error_from_errno(&error, errnum, "read");
    return verdict_set(verdict, VERDICT_UNREADABLE, "%s", error.message);
}

/* Reads, for a mapping would fault when a VM truncates the file. */
static bool read_odex(Subject *subject, Buffer *scratch) {
    const System *system = subject->examiner->system;
    Verdict *verdict = subject->verdict;
    struct stat *status = &verdict->file.status;
    Error error;

    if (S_ISREG(status->st_mode)) {
        subject->fd = root_open(&system->root, verdict->file.path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, 0);
        if (subject->fd < 0 || fstat(subject->fd, status) < 0)
            return report_errno(verdict, errno);
    }
    if (!S_ISREG(status->st_mode))
        return verdict_set(verdict, VERDICT_IRREGULAR, "%s",
                           S_ISLNK(status->st_mode) ? "a symbolic link, which is not followed"
                                                    : "not a regular file");
    if ((uint64_t)status->st_size > MAX_ODEX_SIZE)
        return report_damage(subject, "the file is larger than any ODEX");

    Bytes bytes = {buffer_reserve(scratch, (size_t)status->st_size), (size_t)status->st_size};
    if (!bytes.data) {
        buffer_free(scratch); /* or it would stay failed for the files after this one */
        return report_errno(verdict, ENOMEM);
    }
    if (!read_exactly(subject->fd, scratch->data, bytes.size, 0))
        return errno == ENODATA ? report_damage(subject, "the file is cut short")
                                : report_errno(verdict, errno);
    return (system->is_art ? art_open_whole(&subject->oat, bytes, &error)
                           : integrity_check(&subject->odex, bytes, &system->target.profile, &error)) ||
           report_damage(subject, error.message);
}

static bool report_stale(Subject *subject, const char *cause) {
    if (subject->source.has_code)
        return verdict_set(subject->verdict, VERDICT_STALE, "%s", cause);
    return verdict_set(subject->verdict, VERDICT_STALE_NO_SOURCE, "%s; no source to rebuild from: %s: %s",
                       cause, subject->verdict->source,
                       subject->source_opens ? "it has no classes.dex" : subject->source_error.message);
}

static bool check_dependencies(Subject *subject, Freshness *freshness) {
    const Boot *boot = subject->examiner->boot;
    Dependencies dependencies = subject->odex.dependencies;
    size_t position = subject->verdict->position;

    if (position > boot->n_open ||
        boot->n_elements == 0) { /* only the elements that opened can be compared */
        position = boot->n_open;
        dependencies.count = (uint32_t)MIN(dependencies.count, position);
    }
    fresh_check_dependencies(freshness, dependencies, boot, position);
    return freshness->state == ODEX_FRESH || report_stale(subject, freshness->cause);
}

static bool check_source_opens(Subject *subject) {
    Verdict *verdict = subject->verdict;

    if (!subject->source_opens && subject->source_error.kind == ERROR_SYSTEM)
        return verdict_set(verdict, VERDICT_UNREADABLE, "%s: %s", verdict->source,
                           subject->source_error.message);
    return subject->source_opens || report_stale(subject, "the source changed");
}

static bool check_oat(Subject *subject, Freshness *freshness) {
    if (art_examine_is_stale(subject->examiner, subject->verdict, &subject->oat, freshness))
        return report_stale(subject, freshness->cause);
    return subject->verdict->kind != VERDICT_BOOT;
}

static bool check_source(Subject *subject, Freshness *freshness) {
    const Source *source = &subject->source;
    Verdict *verdict = subject->verdict;

    if (verdict->role == ROLE_ENTRY && !source->has_code)
        return report_stale(subject, "the source changed");
    if (verdict->role == ROLE_ENTRY)
        fresh_check_source(freshness, source->stamp);
    else if (source->has_code && freshness->stamp.checksum != source->stamp.checksum)
        freshness_set(
            freshness, ODEX_STALE,
            "made from other code (CRC %08x) than its source holds (%08x), and the VM runs it all the same",
            freshness->stamp.checksum, source->stamp.checksum);
    return freshness->state == ODEX_FRESH || report_stale(subject, freshness->cause);
}

static bool is_forward_locked(const char *source, mode_t mode) {
    return !(mode & S_IROTH) &&
           (text_starts_with(source, "/data/app-private/") || text_starts_with(source, "/mnt/asec/"));
}

/* The VM's own entries belong to root or to the system. An unpacked image has one owner throughout. */
static bool check_permissions(Subject *subject) {
    Verdict *verdict = subject->verdict;
    bool is_entry = verdict->role == ROLE_ENTRY;
    mode_t mode = verdict->file.status.st_mode & ALLPERMS;
    uid_t owner = verdict->file.status.st_uid;
    const struct stat *source = &subject->source_status;

    if (owner != 0 && owner != SYSTEM_ID &&
        owner != (is_entry ? subject->examiner->cache_owner : source->st_uid))
        return verdict_set(verdict, VERDICT_PERMISSIONS, "its owner is user %u, who can change its code",
                           owner);
    if (mode & (is_entry ? S_IWGRP | S_IWOTH : S_IWOTH))
        return verdict_set(verdict, VERDICT_PERMISSIONS, "its mode %04o lets others change its code", mode);
    if (is_entry ? (mode & ~(mode_t)(S_IWUSR | S_IROTH)) != (S_IRUSR | S_IRGRP)
                 : source->st_mode & ~mode & S_IROTH)
        return verdict_set(verdict, VERDICT_PERMISSIONS, "its mode is %04o, where the VM needs 0644%s", mode,
                           is_entry ? " or 0640" : "");
    if (mode & S_IROTH && is_forward_locked(verdict->source, source->st_mode))
        return verdict_set(verdict, VERDICT_PERMISSIONS,
                           "its mode %04o shows the code of a forward-locked app", mode);
    return true;
}

static bool passes_quick_checks(Subject *subject, Buffer *scratch) {
    Freshness freshness;

    peek_at_source(subject);
    if (!subject->source_opens && subject->source_error.errnum == ENOMEM)
        return check_source_opens(subject);
    if (!read_odex(subject, scratch))
        return false;
    if (subject->examiner->system->is_art)
        return check_source_opens(subject) && check_oat(subject, &freshness) && check_permissions(subject);
    return check_dependencies(subject, &freshness) && check_source_opens(subject) &&
           check_source(subject, &freshness) && check_permissions(subject);
}

void examine_content(const Examiner *examiner, Verdict *verdict, Buffer *scratch) {
    CLEANUP(subject_free) Subject subject = {examiner, verdict, .fd = -1};

    if (verdict->kind == VERDICT_HEALTHY && verdict->source) /* a boot image has none */
        passes_quick_checks(&subject, scratch);
    else if (verdict->kind == VERDICT_UNMOUNTED) /* needs no source to be found corrupt */
        read_odex(&subject, scratch);
}

static void compare_with_source(const Subject *subject) {
    const Examiner *examiner = subject->examiner;
    Verdict *verdict = subject->verdict;
    CLEANUP(source_close) Source source = {0};
    AUTO_CLOSE int fd = -1;
    Error error;

    if (!source_open_path(&source, examiner->system, verdict->source, &fd, &error))
        verdict_set(verdict, VERDICT_UNREADABLE, "%s: %s", verdict->source, error.message);
    else if (!stamp_equal(source.stamp, subject->source.stamp))
        verdict_set(verdict, VERDICT_BUSY, "its source was replaced during the audit");
    else if (examiner->system->is_art)
        art_examine_deeply(examiner, verdict, &subject->oat, &source);
    else
        derive_and_compare(verdict, &subject->odex, &source,
                           boot_request(examiner->boot, verdict->position, 1));
}

/* The quick checks run again, since either file may have been replaced since. */
void examine_deeply(const Examiner *examiner, Verdict *verdict, Buffer *scratch) {
    CLEANUP(subject_free) Subject subject = {examiner, verdict, .fd = -1};

    if (!verdict->source || !passes_quick_checks(&subject, scratch))
        return;
    if (verdict->has_code)
        compare_with_source(&subject);
    else if (!examiner->system->is_art)
        stripped_examine(verdict, &subject.odex, boot_request(examiner->boot, verdict->position, 1));
    else
        verdict_set(verdict, VERDICT_UNCHECKED,
                    "its source is stripped, so there is no code to compare it with");
}
