/* Whether the VM of the root would use an ODEX or OAT file. */
#include <stdio.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/art/fresh.h"
#include "cache/boot.h"
#include "cache/trace.h"
#include "cli/info.h"

typedef struct Owner {
    char path[PATH_MAX]; /* the source that the ODEX belongs to; "" if there is none in the root */
    bool has_cache_entry;
} Owner;

static const char *find_boot_jar(const Boot *boot, const char *odex_name) {
    char sibling[PATH_MAX];

    for (size_t i = 0; i < boot->n_elements; i++)
        if (name_of_sibling(boot->elements[i].jar, sibling) && text_equal(basename(sibling), odex_name))
            return boot->elements[i].jar;
    return "";
}

/* `odex` is the name that a sibling has when it lies beside its archive. */
static void find_archive(Owner *owner, const Root *root, const char *odex) {
    static const char *const extensions[] = {"apk", "jar", "zip"};
    struct stat status;

    for (size_t i = 0; i < ARRAY_SIZE(extensions) && text_ends_with(odex, ".odex"); i++) {
        snprintf(owner->path, sizeof owner->path, "%.*s%s", (int)(strlen(odex) - strlen("odex")), odex,
                 extensions[i]);
        if (root_stat(root, owner->path, 0, &status))
            return;
    }
    owner->path[0] = '\0';
}

static void find_owner_in_root(Owner *owner, const System *system, const char *path) {
    char beside[PATH_MAX];
    Trace trace;

    *owner = (Owner){.has_cache_entry = text_starts_with(path, CACHE_FOLDER "/")};
    if (owner->has_cache_entry) {
        trace_source(&trace, &system->root, basename(path));
        snprintf(owner->path, sizeof owner->path, "%s", trace.state == TRACE_PRESENT ? trace.path : "");
    } else {
        find_archive(owner, &system->root,
                     system->is_art && art_path_beside_source(system, path, beside) ? beside : path);
    }
}

/* False if trouble outside the files keeps it from telling. */
static bool compare_with_source(Freshness *freshness, const Owner *owner, const System *system,
                                Error *error) {
    AUTO_CLOSE int fd = root_open_file(&system->root, owner->path);
    CLEANUP(source_close) Source source = {0};

    *error = (Error){0};
    if (fd < 0)
        freshness_set(freshness, ODEX_STALE, "its source is gone or cannot be opened");
    else if (!source_open(&source, fd, source_kind_of(owner->path), &system->target.profile, error))
        freshness_set(freshness, ODEX_STALE, "its source cannot be read: %s", error->message);
    else if (source.has_code)
        (owner->has_cache_entry ? fresh_check_source : fresh_check_code)(freshness, source.stamp);
    else if (owner->has_cache_entry)
        freshness_set(freshness, ODEX_STALE, "its source has no classes.dex any more");
    return error->kind != ERROR_SYSTEM;
}

static void add_verdict(Sheet sheet, const char *state, const char *cause, const char *source) {
    Sheet verdict = sheet_section(sheet, "freshness");

    sheet_text(verdict, "state", state);
    sheet_text(verdict, "cause", *cause ? cause : NULL);
    sheet_text(verdict, "source", *source ? source : NULL);
}

/* False if the root gives nothing to compare with. */
static bool judge(Sheet sheet, const Inspected *file, const Odex *odex, const System *system, Error *error) {
    CLEANUP(boot_free) Boot boot = {0};
    Freshness freshness, why;
    Owner owner = {0};

    if (!system_require_dalvik(system, error) || !system_require_boot_classpath(system, error) ||
        !boot_init(&boot, system, error))
        return false;
    if (file->device_path)
        find_owner_in_root(&owner, system, file->device_path);
    else /* a copy from elsewhere: its name alone can show that it is a boot element's */
        snprintf(owner.path, sizeof owner.path, "%s", find_boot_jar(&boot, basename(file->name)));
    size_t n_boot = boot_position(&boot, owner.path);
    BootStep step = boot_open(&boot, n_boot, &why, error);
    if (step == BOOT_FAILED)
        return false;

    if (step == BOOT_NEEDS_ENTRY)
        freshness_set(&freshness, ODEX_STALE, "boot jar %s has no fresh ODEX: %s",
                      boot.elements[boot.n_open].jar, why.cause);
    else
        fresh_check_dependencies(&freshness, odex->dependencies, &boot, n_boot);
    if (freshness.state == ODEX_FRESH && (owner.path[0] || owner.has_cache_entry) &&
        !compare_with_source(&freshness, &owner, system, error))
        return false;
    add_verdict(sheet, freshness.state == ODEX_FRESH ? "fresh" : "stale", freshness.cause, owner.path);
    return true;
}

/* A file that has no place of its own in the root is judged for the location that it records. */
static bool judge_oat(Sheet sheet, const Inspected *file, const Oat *oat, const System *system,
                      Error *error) {
    const char *path = file->device_path ?: "";
    Freshness freshness;
    ArtImage image;
    Owner owner;

    if (!system->is_art)
        return error_refuse(error, "Android %s runs Dalvik, which reads no OAT file", system->release);
    find_owner_in_root(&owner, system, path);
    if (owner.has_cache_entry && !owner.path[0]) {
        add_verdict(sheet, "stale", "its source is gone or cannot be opened", "");
        return true;
    }
    ArtQuestion question = {system, art_isa_of_path(path) ?: oat_isa_folder(oat->header.isa) ?: system->isa,
                            owner.path[0] ? owner.path : oat->dex_files[0].location, &image};
    bool fits = art_fresh_fits_source(&freshness, oat, &question, owner.has_cache_entry);
    if (fits && !art_image_find(&image, &system->root,
                                (ImageChoice){DEFAULT_IMAGE_LOCATION, question.isa, false}, error))
        return false;
    if (fits && art_fresh_check(&freshness, oat, &question))
        add_verdict(sheet, "needs-relocation", freshness.cause, question.path);
    else
        add_verdict(sheet, freshness.state == ODEX_FRESH ? "fresh" : "stale", freshness.cause, question.path);
    return true;
}

static bool has_root(const System *system) {
    return system->origins[FACT_ROOT].kind != FROM_DEFAULT || system->boot_classpath.count;
}

void info_freshness(Sheet sheet, const Inspected *file, const Odex *odex, const System *system) {
    Error obstacle;

    if (has_root(system) && !judge(sheet, file, odex, system, &obstacle))
        add_verdict(sheet, "unknown", obstacle.message, "");
}

void info_oat_freshness(Sheet sheet, const Inspected *file, const Oat *oat, const System *system) {
    Error obstacle;

    if (has_root(system) && oat->header.n_dex_files && !oat_is_boot_file(oat) &&
        !judge_oat(sheet, file, oat, system, &obstacle))
        add_verdict(sheet, "unknown", obstacle.message, "");
}
