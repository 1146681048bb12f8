#include "cache/audit.h"

#include <fcntl.h>

#include "base/parallel.h"
#include "base/text.h"
#include "cache/examine.h"
#include "cache/staged.h"

typedef struct Run {
    Audit *audit;
    const AuditRequest *request;
    Examiner examiner;
    size_t n_sound; /* the boot elements before the first that is not open or is corrupt */
    atomic_bool out_of_memory;
    Buffer scratch[PARALLEL_MAX_THREADS];
} Run;

static void run_free(Run *run) {
    for (size_t i = 0; i < ARRAY_SIZE(run->scratch); i++)
        buffer_free(&run->scratch[i]);
}

void audit_free(Audit *audit) {
    free(audit->verdicts);
    boot_free(&audit->boot);
    listing_free(&audit->listing);
    *audit = (Audit){0};
}

/*
 * An element without a fresh ODEX is read from its jar, under the name that a repair would give its ODEX. So
 * the files after it are blamed only for what would still be wrong then. False at one that cannot be had.
 */
static bool open_boot(Boot *boot, unsigned n_threads, Error *error) {
    char sibling[PATH_MAX];
    Freshness why;
    Error of_jar;

    for (BootStep step; (step = boot_open(boot, boot->n_elements, &why, error)) != BOOT_OPENED;) {
        const char *jar = boot->elements[boot->n_open].jar;
        bool has_sibling = name_has_sibling(&boot->system->root, jar) && name_of_sibling(jar, sibling);
        if (!boot_read_next(boot, has_sibling ? sibling : NULL, n_threads,
                            step == BOOT_FAILED ? &of_jar : error))
            return false;
    }
    return true;
}

static bool is_sibling_or_litter(const char *name) {
    return text_ends_with(name, ".odex") || staged_is_temporary(name);
}

static bool list_siblings(Listing *listing, const Root *root, Error *error) {
    static const char *const folders[] = {"/system", "/data/app", "/data/app-private", "/mnt/asec",
                                          "/vendor"};
    struct stat vendor, system_vendor;
    bool vendor_is_in_system = root_stat(root, "/vendor", 0, &vendor) &&
                               root_stat(root, "/system/vendor", O_NOFOLLOW, &system_vendor) &&
                               same_inode(&vendor, &system_vendor);

    for (size_t i = 0; i < ARRAY_SIZE(folders) - vendor_is_in_system; i++)
        if (!listing_add(listing, root, folders[i], LISTING_MAX_DEPTH, is_sibling_or_litter, error))
            return false;
    return true;
}

static int compare_verdicts(const void *a, const void *b) {
    return strcmp(((const Verdict *)a)->file.path, ((const Verdict *)b)->file.path);
}

static int compare_path(const void *path, const void *verdict) {
    return strcmp(path, ((const Verdict *)verdict)->file.path);
}

Verdict *audit_find(const Audit *audit, const char *path) {
    return bsearch(path, audit->verdicts, audit->n_verdicts, sizeof(Verdict), compare_path);
}

static bool list_files(Audit *audit, const System *system, AuditDepth depth, Error *error) {
    const Root *root = &system->root;
    Listing *listing = &audit->listing;

    if (!listing_add(listing, root, CACHE_FOLDER, system->is_art ? 1 : 0, NULL, error))
        return false;
    size_t n_entries = listing_count(listing);
    listing->on_denial = DENIAL_IS_LISTED;
    if (depth > AUDIT_NAMES && !list_siblings(listing, root, error))
        return false;
    size_t n_odex_files = listing_count(listing);
    listing->on_denial = DENIAL_IS_SKIPPED; /* these folders are among the siblings' */
    if (depth > AUDIT_NAMES && !listing_add_sources(listing, system, error))
        return false;

    audit->verdicts = calloc(listing_count(listing) + 1, sizeof(Verdict)); /* one spare, for blame_boot */
    if (!audit->verdicts)
        return error_no_memory(error);
    for (size_t i = 0; i < listing_count(listing); i++) {
        Verdict *verdict = &audit->verdicts[audit->n_verdicts++];
        verdict->file = *listing_at(listing, i);
        verdict->role = i < n_entries ? ROLE_ENTRY : i < n_odex_files ? ROLE_SIBLING : ROLE_SOURCE;
        if (verdict->file.is_denied) {
            verdict->role = ROLE_SOURCE;
            verdict_set(verdict, VERDICT_UNREADABLE, "permission is denied, so nothing in it was checked");
        }
    }
    qsort(audit->verdicts, audit->n_verdicts, sizeof(Verdict), compare_verdicts);
    return true;
}

static void blame_boot(Audit *audit, const Error *why) {
    const char *jar = audit->boot.elements[audit->boot.n_open].jar;
    Verdict *verdict = audit_find(audit, jar);

    if (!verdict)
        verdict = &audit->verdicts[audit->n_verdicts++];
    *verdict = (Verdict){.file.path = jar, .role = ROLE_SOURCE, .source = jar};
    verdict_set(verdict, VERDICT_BOOT, "%s; nothing is compared with it or the elements after it",
                why->message);
    qsort(audit->verdicts, audit->n_verdicts, sizeof(Verdict), compare_verdicts);
}

static Verdict *take_if_healthy(const Run *run, size_t index) {
    Verdict *verdict = &run->audit->verdicts[index];
    bool is_stopped = run->request->stop && atomic_load(run->request->stop);

    return verdict->kind == VERDICT_HEALTHY && !is_stopped ? verdict : NULL;
}

static void check_quickly(void *context, size_t index, unsigned thread) {
    Run *run = context;
    Verdict *verdict = take_if_healthy(run, index);

    if (!verdict)
        return;
    if (verdict->role == ROLE_SOURCE)
        examine_source(&run->examiner, verdict);
    else if (!examine_name(&run->examiner, verdict))
        atomic_store(&run->out_of_memory, true);
    else if (run->request->depth > AUDIT_NAMES)
        examine_content(&run->examiner, verdict, &run->scratch[thread]);
}

static void check_deeply(void *context, size_t index, unsigned thread) {
    Run *run = context;
    Verdict *verdict = take_if_healthy(run, index);

    if (!verdict || verdict->role == ROLE_SOURCE)
        return;
    if (verdict->position > run->n_sound)
        verdict_set(verdict, VERDICT_UNCHECKED,
                    "it cannot be derived again until boot jar %s has a sound ODEX",
                    run->audit->boot.elements[run->n_sound].jar);
    else
        examine_deeply(&run->examiner, verdict, &run->scratch[thread]);
}

/* What is derived against a corrupt boot file would differ, and look tampered with. */
static size_t count_sound_elements(const Audit *audit) {
    size_t count = 0;

    for (; count < audit->boot.n_open; count++) {
        const BootElement *element = &audit->boot.elements[count];
        const Verdict *verdict = audit_find(audit, element->odex);
        if (element->mapping.data && verdict && verdict->kind == VERDICT_CORRUPT)
            break;
    }
    return count;
}

bool audit_run(Audit *audit, const System *system, const AuditRequest *request, Error *error) {
    CLEANUP(run_free)
    Run run = {.audit = audit,
               .request = request,
               .examiner = {system, &audit->boot, .arena = &audit->listing.paths}};
    struct stat cache;
    Error why;

    if (!boot_init(&audit->boot, system, error) || !list_files(audit, system, request->depth, error))
        return false;
    if (root_stat(&system->root, CACHE_FOLDER, 0, &cache))
        run.examiner.cache_owner = cache.st_uid;
    if (request->depth > AUDIT_NAMES && !open_boot(&audit->boot, request->n_threads, &why)) {
        if (why.kind == ERROR_SYSTEM) {
            *error = why;
            return false;
        }
        blame_boot(audit, &why);
    }

    parallel_for(audit->n_verdicts, request->n_threads, check_quickly, &run);
    if (atomic_load(&run.out_of_memory))
        return error_no_memory(error);
    if (request->depth == AUDIT_DEEP) {
        run.n_sound = count_sound_elements(audit);
        parallel_for(audit->n_verdicts, request->n_threads, check_deeply, &run);
    }
    return true;
}
