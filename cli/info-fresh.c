/* Whether the VM of the root would use an ODEX. */
#include <stdio.h>

#include "base/io.h"
#include "base/text.h"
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

static void find_owner(Owner *owner, const Inspected *file, const Boot *boot) {
    static const char *const extensions[] = {"apk", "jar", "zip"};
    const Root *root = &boot->system->root;
    const char *path = file->device_path;
    struct stat status;

    *owner = (Owner){.has_cache_entry = path && text_starts_with(path, CACHE_FOLDER "/")};
    if (!path) { /* a copy from elsewhere: its name alone can show that it is a boot element's */
        snprintf(owner->path, sizeof owner->path, "%s", find_boot_jar(boot, basename(file->name)));
    } else if (owner->has_cache_entry) {
        Trace trace;
        trace_source(&trace, root, basename(path));
        snprintf(owner->path, sizeof owner->path, "%s", trace.state == TRACE_PRESENT ? trace.path : "");
    } else if (text_ends_with(path, ".odex")) {
        int stem = (int)(strlen(path) - strlen("odex"));
        for (size_t i = 0; i < ARRAY_SIZE(extensions); i++) {
            snprintf(owner->path, sizeof owner->path, "%.*s%s", stem, path, extensions[i]);
            if (root_stat(root, owner->path, 0, &status))
                return;
        }
        owner->path[0] = '\0';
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
    Owner owner;

    if (!system_require_dalvik(system, error) || !system_require_boot_classpath(system, error) ||
        !boot_init(&boot, system, error))
        return false;
    find_owner(&owner, file, &boot);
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

void info_freshness(Sheet sheet, const Inspected *file, const Odex *odex, const System *system) {
    bool has_root = system->origins[FACT_ROOT].kind != FROM_DEFAULT || system->boot_classpath.count;
    Error obstacle;

    if (has_root && !judge(sheet, file, odex, system, &obstacle))
        add_verdict(sheet, "unknown", obstacle.message, "");
}
