#include "cache/deodex/stripped.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/deodex/restore.h"
#include "cache/derive.h"
#include "cache/integrity.h"
#include "cache/staged.h"

static LinkScope scope_of(const OptimizeRequest *request) {
    return (LinkScope){&request->target->profile, request->boot, request->n_boot, request->is_boot_element};
}

/* An equivalent DEX gets the original's SHA-1 back: other files depend on it by that. */
static Source as_source(RestoredDex *restored, const Odex *stored) {
    restored_dex_sign_as(restored, stored);
    return (Source){restored->dex.bytes, SOURCE_DEX, .has_code = true, .stamp = stored->dependencies.source};
}

static void blame_site(Verdict *verdict, const RestoredDex *restored) {
    const UntypedSite *site = BUFFER_ITEMS(&restored->restoration.untyped, UntypedSite);
    const Dex *dex = &restored->dex;

    while (site->is_restored)
        site++;
    snprintf(verdict->class_name, sizeof verdict->class_name, "%s",
             dex_descriptor(dex, dex_member_id(dex, DEX_METHODS, site->method).owner));
    dex_member_text(dex, DEX_METHODS, site->method, verdict->method, sizeof verdict->method);
    verdict_set(verdict, VERDICT_TAMPERED, "no id quickens to the instruction at 0x%04x of %s", site->address,
                verdict->method);
}

static void compare_with_restored(Verdict *verdict, const Odex *stored, RestoredDex *restored,
                                  OptimizeRequest request) {
    Source source = as_source(restored, stored);

    derive_and_compare(verdict, stored, &source, request);
    if (verdict_is_fault(verdict) || restored->restoration.is_exact)
        return;
    if (restored->restoration.was_exhaustive)
        verdict_set(verdict, VERDICT_TAMPERED,
                    "its source is stripped, and no choice of ids gives its code the recorded checksum %08x",
                    source.stamp.checksum);
    else
        verdict_set(verdict, VERDICT_UNCHECKED,
                    "its source is stripped; it is properly quickened, but its code deodexes only to an "
                    "equivalent, so no checksum shows whether that was changed");
}

void stripped_examine(Verdict *verdict, const Odex *stored, OptimizeRequest request) {
    CLEANUP(restored_dex_free) RestoredDex restored = {0};
    Error error;

    if (!restore_dex_of_odex(&restored, stored, scope_of(&request), &error))
        verdict_set(verdict, error.kind == ERROR_SYSTEM ? VERDICT_UNREADABLE : VERDICT_TAMPERED,
                    "it does not deodex: %s", error.message);
    else if (restored.restoration.n_unrestored)
        blame_site(verdict, &restored);
    else
        compare_with_restored(verdict, stored, &restored, request);
}

typedef struct Rebuild {
    Place place;
    int fd; /* of the old file */
    Bytes mapping;
    Odex odex;
    Restored restored;
    Draft draft;
    Staged staged;
} Rebuild;

static void rebuild_free(Rebuild *rebuild) {
    staged_discard(&rebuild->staged);
    draft_free(&rebuild->draft);
    restored_free(&rebuild->restored);
    file_unmap(&rebuild->mapping);
    fd_close(&rebuild->fd);
    place_free(&rebuild->place);
}

static bool recover_code(Rebuild *rebuild, Shelf *old_boot, Error *error) {
    if ((rebuild->fd = place_open(&rebuild->place)) < 0 || !file_map(rebuild->fd, &rebuild->mapping))
        return error_from_errno(error, errno, "read");
    if (!integrity_check(&rebuild->odex, rebuild->mapping, &old_boot->system->target.profile, error) ||
        !restore_odex(&rebuild->restored, &rebuild->odex, old_boot, error))
        return false;
    return restored_fidelity(&rebuild->restored) != FIDELITY_INCOMPLETE ||
           error_refuse(error, "some instructions cannot be restored ('dexoptctl deodex' lists them)");
}

static bool make_new_odex(Rebuild *rebuild, OptimizeRequest request, Error *error) {
    Source source = as_source(&rebuild->restored.dex_files[0], &rebuild->odex);
    Draft *draft = &rebuild->draft;
    CLEANUP(report_free) Report report = {0};

    request.source = source.stamp;
    return source_extract(&source, &draft->dex, error) &&
           input_check(&draft->input, draft->dex, request.target, request.n_threads, error) &&
           optimize(&draft->input, &request, &draft->output, &report, error);
}

static bool keep_old_if_needed(const Rebuild *rebuild, const OptimizeRequest *request, Error *error) {
    CLEANUP(restored_dex_free) RestoredDex again = {0};
    const Place *place = &rebuild->place;
    Odex made = {.dependencies = rebuild->odex.dependencies, .dex = rebuild->draft.input.dex};
    char name[PATH_MAX];

    if (!restore_dex_of_odex(&again, &made, scope_of(request), error))
        return false;
    if (again.restoration.is_exact)
        return true;
    snprintf(name, sizeof name, "%s.orig", place->name);
    return linkat(place->folder_fd, place->name, place->folder_fd, name, 0) == 0 || errno == EEXIST ||
           error_from_errno(error, errno, "keep it as %s", name);
}

static bool replace(Rebuild *rebuild, Error *error) {
    struct stat old;

    if (fstat(rebuild->fd, &old) < 0)
        return error_from_errno(error, errno, "read");
    return staged_create(&rebuild->staged, &rebuild->place, error) &&
           output_write(rebuild->staged.fd, &rebuild->draft.output, error) &&
           staged_commit(&rebuild->staged, (Ownership){old.st_uid, old.st_gid, old.st_mode & ACCESSPERMS},
                         LOCK_WAIT, error);
}

bool stripped_rebuild(const char *path, Shelf *old_boot, OptimizeRequest request, Error *error) {
    CLEANUP(rebuild_free) Rebuild rebuild = {PLACE_NONE, .fd = -1, .staged = STAGED_NONE};

    return (place_at(&rebuild.place, &old_boot->system->root, path, error) &&
            recover_code(&rebuild, old_boot, error) && make_new_odex(&rebuild, request, error) &&
            keep_old_if_needed(&rebuild, &request, error) && replace(&rebuild, error)) ||
           error_prefix(error, "%s", path);
}
