#include "cache/prune.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/art/examine.h"
#include "cache/audit.h"
#include "cache/trace.h"

/* A classes.dex that is there but of no use does not make the entry a spare copy. */
static bool can_be_rebuilt(const Audit *audit, const Verdict *verdict) {
    const System *system = audit->boot.system;
    CLEANUP(source_close) Source source = {0};
    CLEANUP(draft_free) Draft draft = {0};
    AUTO_CLOSE int fd = -1;
    Error ignored;

    if (!verdict->has_code || !source_open_path(&source, system, verdict->source, &fd, &ignored))
        return false;
    if (system->is_art)
        return art_source_is_whole(&source);
    return audit_knows_boot(audit) && draft_read(&draft, &source, &system->target, 1, &ignored);
}

/* What Android's dexopt leaves when it fails: nothing, or a placeholder header. */
static bool holds_no_code(const Verdict *verdict) {
    return verdict->role == ROLE_ENTRY && verdict->source && S_ISREG(verdict->file.status.st_mode) &&
           verdict->file.status.st_size <= ODEX_HEADER_SIZE;
}

static bool is_to_go(const Audit *audit, Verdict *verdict, PruneScope scope) {
    if (holds_no_code(verdict))
        verdict_set(verdict, VERDICT_LITTER, "an entry that was never finished");
    if (verdict->kind == VERDICT_LITTER)
        return true;
    if (verdict->role != ROLE_ENTRY)
        return false;
    if (verdict->kind == VERDICT_ORPHANED)
        return scope >= PRUNE_ORPHANS;
    return (verdict->kind == VERDICT_STALE || verdict->kind == VERDICT_CORRUPT) &&
           can_be_rebuilt(audit, verdict);
}

/* Under the lock: whether the verdict is still about this file, and an orphan's source has not come back. */
static bool still_holds(const Root *root, const Place *place, const Verdict *verdict) {
    struct stat now;
    Trace trace;

    if (fstatat(place->folder_fd, place->name, &now, AT_SYMLINK_NOFOLLOW) < 0 ||
        !file_identity_equal(file_identity(&now), file_identity(&verdict->file.status)))
        return false;
    if (verdict->kind != VERDICT_ORPHANED)
        return true;
    trace_source(&trace, root, place->name);
    return trace.state == TRACE_DELETED;
}

typedef enum Removal { REMOVED, PASSED_OVER, NOT_REMOVED } Removal;

static Removal remove_file(const Root *root, const Verdict *verdict, bool dry_run, Error *error) {
    CLEANUP(place_free) Place place = PLACE_NONE;
    AUTO_CLOSE int lock = -1;

    if (!place_at(&place, root, verdict->file.path, error) || !place_lock(&place, LOCK_TRY, &lock, error))
        return error->errnum == EWOULDBLOCK ? PASSED_OVER : NOT_REMOVED;
    if (!still_holds(root, &place, verdict))
        return PASSED_OVER;
    if (dry_run || unlinkat(place.folder_fd, place.name, 0) == 0)
        return REMOVED;
    error_from_errno(error, errno, "remove %s", place.path);
    return error->errnum == ENOENT ? PASSED_OVER : NOT_REMOVED;
}

static void prune_file(const Root *root, const Verdict *verdict, const PruneRequest *request,
                       PruneTotals *totals) {
    Error error;
    Removal removal = remove_file(root, verdict, request->dry_run, &error);
    Pruned pruned = {.path = verdict->file.path,
                     .kind = verdict_name(verdict->kind),
                     .cause = verdict->cause,
                     .size = (uint64_t)verdict->file.status.st_size,
                     .error = removal == NOT_REMOVED ? &error : NULL};

    if (removal == PASSED_OVER)
        return;
    totals->n_failed += removal == NOT_REMOVED;
    totals->n_removed += removal == REMOVED;
    totals->n_bytes += removal == REMOVED ? pruned.size : 0;
    if (request->on_file)
        request->on_file(request->context, &pruned);
}

bool prune(const System *system, const PruneRequest *request, PruneTotals *totals, Error *error) {
    CLEANUP(audit_free) Audit audit = {0};
    AuditRequest survey = {request->scope == PRUNE_ALL ? AUDIT_QUICK : AUDIT_NAMES, request->n_threads,
                           request->stop};

    *totals = (PruneTotals){0};
    if (!audit_run(&audit, system, &survey, error))
        return false;
    for (size_t i = 0; i < audit.n_verdicts && !(request->stop && atomic_load(request->stop)); i++)
        if (is_to_go(&audit, &audit.verdicts[i], request->scope))
            prune_file(&system->root, &audit.verdicts[i], request, totals);
    return true;
}
