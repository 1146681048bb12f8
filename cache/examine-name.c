/* What the names of files tell. Only the choice between two sources of one sibling looks inside any. */
#include "cache/examine.h"

#include <fcntl.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/art/examine.h"
#include "cache/staged.h"
#include "cache/trace.h"

static void examine_temporary(const Examiner *examiner, Verdict *verdict) {
    AUTO_CLOSE int fd =
        root_open(&examiner->system->root, verdict->file.path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, 0);

    if (fd >= 0 && !file_lock(fd, LOCK_TRY))
        verdict_set(verdict, VERDICT_BUSY, "a temporary file that is being written");
    else
        verdict_set(verdict, VERDICT_LITTER, "a temporary file whose writer is gone");
}

static bool set_source(const Examiner *examiner, Verdict *verdict, const char *path) {
    verdict->source = arena_strdup(examiner->arena, path);
    return verdict->source != NULL;
}

static bool examine_entry(const Examiner *examiner, Verdict *verdict) {
    Trace trace;

    trace_source(&trace, &examiner->system->root, basename(verdict->file.path));
    if (trace.state == TRACE_FOREIGN) {
        verdict_set(verdict, VERDICT_FOREIGN, "not the name of a cache entry");
        return true;
    }
    if (trace.state == TRACE_DELETED)
        verdict_set(verdict, VERDICT_ORPHANED, "its source %s is gone", trace.path);
    else if (trace.state == TRACE_UNREACHABLE)
        verdict_set(verdict, VERDICT_UNMOUNTED,
                    "its source %s is out of reach, as on a volume that is not mounted", trace.path);
    verdict->position = boot_position(examiner->boot, trace.path);
    return set_source(examiner, verdict, trace.path);
}

/* Of two archives that share the sibling's name, the first that has code. */
static bool examine_sibling(const Examiner *examiner, Verdict *verdict) {
    static const char *const extensions[] = {"jar", "apk", "zip"};
    const Root *root = &examiner->system->root;
    char beside[PATH_MAX], path[PATH_MAX];
    bool is_oat =
        examiner->system->is_art && art_path_beside_source(examiner->system, verdict->file.path, beside);
    const char *odex = is_oat ? beside : verdict->file.path;
    int stem = (int)(strlen(odex) - strlen("odex"));
    struct stat status;

    for (size_t i = 0; i < ARRAY_SIZE(extensions); i++) {
        snprintf(path, sizeof path, "%.*s%s", stem, odex, extensions[i]);
        if (!root_stat(root, path, O_NOFOLLOW, &status) ||
            (verdict->source && source_has_code(examiner->system, verdict->source)))
            continue;
        if (!set_source(examiner, verdict, path))
            return false;
    }
    if (!verdict->source)
        verdict_set(verdict, VERDICT_ORPHANED,
                    "no jar or apk is beside it, so this may be the only copy of its code");
    else if (!root_stat(root, verdict->source, 0, &status))
        verdict_set(verdict, VERDICT_UNMOUNTED, "its source %s is a link that leads nowhere",
                    verdict->source);
    else
        verdict->position = boot_position_for_sibling(examiner->boot, verdict->source);
    return true;
}

bool examine_name(const Examiner *examiner, Verdict *verdict) {
    const char *name = basename(verdict->file.path);

    if (staged_is_temporary(name) || (text_ends_with(name, ".tmp") && strstr(name, ARCHIVE_ENTRY_SUFFIX))) {
        examine_temporary(examiner, verdict);
        return true;
    }
    if (examiner->system->is_art && art_examine_other(examiner, verdict))
        return true;
    return verdict->role == ROLE_ENTRY ? examine_entry(examiner, verdict)
                                       : examine_sibling(examiner, verdict);
}

void examine_source(const Examiner *examiner, Verdict *verdict) {
    const char *path = verdict->source = verdict->file.path;
    Source source;
    struct stat status;
    Error error;

    if (examiner->system->is_art ? art_examine_has_oat(examiner, path)
                                 : name_has_odex(&examiner->system->root, path))
        return;
    if (!source_peek_path(&source, examiner->system, path, &status, &error))
        verdict_set(verdict, VERDICT_PENDING, "has no ODEX, and cannot get one: %s", error.message);
    else if (source.has_code)
        verdict_set(verdict, VERDICT_PENDING, "has no ODEX yet");
}
