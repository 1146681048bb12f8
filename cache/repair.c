#include "cache/repair.h"

#include "base/io.h"
#include "cache/art/build.h"
#include "cache/deodex/stripped.h"

typedef struct Repair {
    const System *system;
    Audit *first;
    unsigned n_threads;
    const Observer *observer;
    Shelf *old_boot; /* may be NULL */
} Repair;

bool repair_applies(const Verdict *verdict) {
    return verdict_is_fault(verdict) && verdict->has_code && verdict->kind != VERDICT_UNREADABLE;
}

static void report_failure(const Repair *repair, const char *source, const Error *error) {
    const Observer *observer = repair->observer;

    if (observer->on_result)
        observer->on_result(
            observer->context,
            &(FileResult){.kind = RESULT_FAILED, .source = source, .cause = "", .error = error});
}

static void report_unread(const Repair *repair, const Verdict *verdict) {
    Error error;

    error_set(&error, ERROR_SYSTEM, "%s: %s", verdict->file.path, verdict->cause);
    report_failure(repair, verdict->file.path, &error);
}

static void run_batch(const Repair *repair, BatchFile *files, size_t n_boot, size_t n_files) {
    CLEANUP(boot_free) Boot boot = {0};
    Batch batch = {files, n_files, n_boot, repair->n_threads, repair->observer};
    Error error;

    if (!boot_init(&boot, repair->system, &error) || !batch_run(&batch, &boot, &error))
        report_failure(repair, "the boot classpath", &error);
}

/* A sound sibling after `position` whose source is stripped. New code before it would make it stale for good.
 */
static const Verdict *find_irreplaceable(const Audit *audit, size_t position) {
    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++)
        if (verdict->role == ROLE_SIBLING && verdict->source && !verdict_is_fault(verdict) &&
            !verdict->has_code && verdict->position > position)
            return verdict;
    return NULL;
}

/* Returns whether the element's ODEX is to be rebuilt. Its sibling counts if it has one, else its entry. */
static bool plan_element(const Repair *repair, size_t position, BatchFile *file) {
    const Audit *audit = repair->first;
    const BootElement *element = &audit->boot.elements[position];

    *file = batch_boot_file(&audit->boot, position);
    bool is_last_copy =
        element->has_other_code && !(repair->old_boot && shelf_has_copy(repair->old_boot, element));
    const Verdict *victim = is_last_copy ? find_irreplaceable(audit, position) : NULL;
    if (victim) {
        observer_warn(repair->observer,
                      "%s is left as it is: %s needs it, and has no source to be rebuilt from", element->odex,
                      victim->file.path);
        return false;
    }
    file->to_sibling = name_has_sibling(&repair->system->root, element->jar);
    FileRole role = file->to_sibling ? ROLE_SIBLING : ROLE_ENTRY;
    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++)
        file->force |= verdict->role == role && verdict->position == position && repair_applies(verdict);
    return file->force;
}

/* Returns whether it tried anything. */
static bool repair_boot(const Repair *repair) {
    BatchFile files[MAX_BOOT_ELEMENTS];
    const Boot *boot = &repair->first->boot;
    size_t count = 0;
    bool is_needed = false, has_new_code = false;

    for (; count < boot->n_open; count++) {
        if (has_new_code && !source_has_code(repair->system, boot->elements[count].jar))
            break; /* it turns stale, and is left for repair_stripped */
        is_needed |= plan_element(repair, count, &files[count]);
        has_new_code |= files[count].force && boot->elements[count].has_other_code;
    }
    if (is_needed)
        run_batch(repair, files, count, count);
    return is_needed;
}

static bool needs_rebuild(const Repair *repair, const Verdict *verdict) {
    const Verdict *first = audit_find(repair->first, verdict->file.path);

    return repair_applies(verdict) || (first && first->kind == VERDICT_TAMPERED && first->has_code);
}

/* Two faults need no rebuild: the entry of a boot jar that its sibling hides, and the mode of a stripped app.
 */
static void mend_in_place(const Repair *repair, const Audit *audit, const Verdict *verdict) {
    const Root *root = &repair->system->root;
    bool is_hidden = verdict->role == ROLE_ENTRY && needs_rebuild(repair, verdict) &&
                     verdict->position < audit->boot.n_open &&
                     audit->boot.elements[verdict->position].is_sibling;
    bool has_bad_mode =
        verdict->kind == VERDICT_PERMISSIONS && !verdict->has_code && verdict->file.status.st_nlink == 1;
    CLEANUP(place_free) Place place = PLACE_NONE;
    Error error;

    if (!is_hidden && !has_bad_mode)
        return;
    AUTO_CLOSE int source_fd = root_open_file(root, verdict->source);
    if (!place_at(&place, root, verdict->file.path, &error) ||
        !(is_hidden ? place_remove(&place, LOCK_WAIT, &error)
                    : place_set_ownership(&place, place_sibling_ownership(source_fd), &error)))
        report_failure(repair, verdict->source, &error);
}

static bool repair_apps(const Repair *repair, const Audit *audit, Error *error) {
    size_t n_boot = audit->boot.n_elements, n_files = n_boot;
    AUTO_FREE BatchFile *files = calloc(n_boot + audit->n_verdicts + 1, sizeof *files);

    if (!files)
        return error_no_memory(error);
    for (size_t i = 0; i < n_boot; i++)
        files[i] = batch_boot_file(&audit->boot, i);
    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++) {
        mend_in_place(repair, audit, verdict);
        if (verdict->position == n_boot && needs_rebuild(repair, verdict))
            files[n_files++] = (BatchFile){.source = verdict->source,
                                           .size = (uint64_t)verdict->file.status.st_size,
                                           .to_sibling = verdict->role == ROLE_SIBLING,
                                           .force = true};
    }
    if (n_files > n_boot && audit_knows_boot(audit))
        run_batch(repair, files, n_boot, n_files);
    return true;
}

static bool repair_oat_files(const Repair *repair, const Audit *audit, Error *error) {
    AUTO_FREE ArtFile *files = calloc(audit->n_verdicts + 1, sizeof *files);
    size_t count = 0;

    if (!files)
        return error_no_memory(error);
    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++) {
        mend_in_place(repair, audit, verdict);
        if (repair_applies(verdict))
            files[count++] =
                (ArtFile){{verdict->source, .to_sibling = verdict->role == ROLE_SIBLING, .force = true},
                          art_isa_of_path(verdict->file.path)};
    }
    art_build_all(&audit->boot, files, count, repair->n_threads, repair->observer);
    return true;
}

static bool audit_again(const Repair *repair, Audit *audit, Error *error) {
    return audit_run(audit, repair->system,
                     &(AuditRequest){.depth = AUDIT_QUICK, .n_threads = repair->n_threads}, error);
}

static bool has_corrupt_boot_file(const Audit *audit) {
    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++)
        if (verdict->kind == VERDICT_CORRUPT && verdict->position < audit->boot.n_open)
            return true;
    return false;
}

/* What was built against a corrupt boot file is fresh, and may be wrong. It is reported with the first audit.
 */
static bool audit_after_corruption(const Repair *repair, Audit *audit, Error *error) {
    if (!audit_run(audit, repair->system,
                   &(AuditRequest){.depth = AUDIT_DEEP, .n_threads = repair->n_threads}, error))
        return false;
    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++) {
        Verdict *first = audit_find(repair->first, verdict->file.path);
        bool differs = verdict->kind == VERDICT_TAMPERED || verdict->is_unprocessed;
        if (differs && verdict->has_code && first && !verdict_is_fault(first))
            verdict_set(first, VERDICT_TAMPERED, "%s; it may have been built against the corrupt boot file",
                        verdict->is_unprocessed ? "none of its classes is verified" : verdict->cause);
    }
    return true;
}

static bool repair_from_sources(const Repair *repair, Error *error) {
    CLEANUP(audit_free) Audit between = {0};
    bool boot_changed = repair_boot(repair);

    if (boot_changed && has_corrupt_boot_file(repair->first)) {
        if (!audit_after_corruption(repair, &between, error))
            return false;
        repair_boot(repair); /* for the boot jars among those files */
        audit_free(&between);
    }
    if (boot_changed && !audit_again(repair, &between, error))
        return false;
    const Audit *audit = boot_changed ? &between : repair->first;
    return repair->system->is_art ? repair_oat_files(repair, audit, error)
                                  : repair_apps(repair, audit, error);
}

/* Those whose boot classpath is open. Returns whether it rebuilt any. */
static bool rebuild_stripped(const Repair *repair, const Audit *audit) {
    bool any = false;
    Error error;

    for (const Verdict *verdict = audit->verdicts; verdict < audit->verdicts + audit->n_verdicts; verdict++) {
        if (verdict->kind != VERDICT_STALE_NO_SOURCE || verdict->role != ROLE_SIBLING ||
            verdict->position != audit->boot.n_open)
            continue;
        if (stripped_rebuild(verdict->file.path, repair->old_boot,
                             boot_request(&audit->boot, verdict->position, repair->n_threads), &error))
            any = true;
        else
            report_failure(repair, verdict->source, &error);
    }
    return any;
}

/* A stale stripped boot jar hides all after it, so each takes a round. The last round is for the apps. */
static bool repair_stripped(Repair repair, Error *error) {
    for (size_t round = 0; round <= repair.system->boot_classpath.count; round++) {
        CLEANUP(audit_free) Audit audit = {0};

        if (!audit_again(&repair, &audit, error))
            return false;
        if (!rebuild_stripped(&repair, &audit) || audit_knows_boot(&audit))
            break;
        audit_free(&audit);
        repair.first = &audit;
        if (!audit_again(&repair, &audit, error) || !repair_from_sources(&repair, error))
            return false;
    }
    return true;
}

bool repair_run(Audit *before, Audit *after, const AuditRequest *request, Shelf *old_boot,
                const Observer *observer, Error *error) {
    Repair repair = {before->boot.system, before, request->n_threads, observer, old_boot};

    if (!repair_from_sources(&repair, error) || (old_boot && !repair_stripped(repair, error)) ||
        !audit_run(after, repair.system, request, error))
        return false;
    for (Verdict *verdict = before->verdicts; verdict < before->verdicts + before->n_verdicts; verdict++) {
        const Verdict *now = audit_find(after, verdict->file.path);
        bool is_sound = !now || !verdict_is_fault(now);

        /* What could not be read was not repaired, whatever the second look finds. */
        if (verdict->kind != VERDICT_UNREADABLE)
            verdict->is_repaired = verdict_is_fault(verdict) && is_sound;
        else if (!is_sound && now->kind != VERDICT_UNREADABLE)
            report_unread(&repair, verdict);
    }
    return true;
}
