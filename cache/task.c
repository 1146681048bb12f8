#include "cache/task.h"

#include <errno.h>
#include <unistd.h>

#include "base/io.h"

static bool is_boot_element(const Task *task, const Boot *boot) {
    return task->position < boot->n_elements;
}

static bool finish(Task *task, ResultKind result) {
    task->state = TASK_DONE;
    task->result = result;
    return true;
}

static void fail(Task *task) {
    error_prefix(&task->error, "%s", task->file->source);
    finish(task, RESULT_FAILED);
}

bool task_is_certain(const Task *task, const Boot *boot) {
    const Root *root = &boot->system->root;
    const char *jar = task->file->source;
    struct stat status;

    if (task->file->force)
        return source_has_code(boot->system, jar);
    if (task->file->to_sibling ? name_has_sibling(root, jar) : name_has_odex(root, jar))
        return false;
    /* An element that the VM would not take is left for its turn, which says why. */
    return name_is_archive(jar) && root_stat(root, jar, 0, &status);
}

static bool find_place(Task *task, const Root *root, int source_fd) {
    const char *source = task->file->source;
    char sibling[PATH_MAX];

    if (!task->file->to_sibling) {
        if (!place_in_cache(&task->place, root, source, source_kind_of(source), &task->error))
            return false;
        task->ownership = place_entry_ownership(&task->place, source_fd);
        return true;
    }
    if (!name_of_sibling(source, sibling))
        return error_refuse(&task->error, "it cannot have a sibling .odex");
    task->ownership = place_sibling_ownership(source_fd);
    return place_at(&task->place, root, sibling, &task->error);
}

static void check_freshness(Task *task, const Boot *boot, const Source *source) {
    fresh_check_place(&task->freshness, &task->place, boot, task->position);
    if (!source->has_code)
        return;
    if (task->file->to_sibling)
        fresh_check_code(&task->freshness, source->stamp);
    else
        fresh_check_source(&task->freshness, source->stamp);
}

/* Ends the task unless the element has to be built. */
static bool open_element(Task *task, Boot *boot) {
    BootStep step = boot_open(boot, task->position + 1, &task->freshness, &task->error);

    return step != BOOT_NEEDS_ENTRY && finish(task, step == BOOT_OPENED ? RESULT_FRESH : RESULT_FAILED);
}

/* Vendors link apps to partitions that an image of /system does not hold. Returns false. */
static bool explain_dead_link(const Root *root, const char *path, Error *error) {
    char target[PATH_MAX];
    const char *name;
    AUTO_CLOSE int folder =
        error->errnum == ENOENT || error->errnum == ELOOP ? root_open_parent(root, path, &name) : -1;
    ssize_t length = folder < 0 ? -1 : readlinkat(folder, name, target, sizeof target);

    return length >= 0 &&
           error_refuse(error, "a link to %.*s, which is no file in the root", (int)length, target);
}

static bool read_source(Task *task, Boot *boot, bool certain, unsigned n_threads) {
    const BatchFile *file = task->file;
    const System *system = boot->system;
    bool is_boot = is_boot_element(task, boot);
    AUTO_CLOSE int fd = -1;
    CLEANUP(source_close) Source source = {0};

    if (!source_open_path(&source, system, file->source, &fd, &task->error))
        return explain_dead_link(&system->root, file->source, &task->error);
    if (!find_place(task, &system->root, fd))
        return false;
    bool is_rivalled = file->rival && source_has_code(system, file->rival);
    if (is_rivalled && source.has_code)
        return error_refuse(&task->error, "its sibling %s belongs to %s", task->place.path, file->rival);

    if (file->force && source.has_code)
        freshness_set(&task->freshness, ODEX_STALE, "asked for");
    else if (certain)
        freshness_from_errno(&task->freshness, ENOENT);
    else if (!is_boot || file->to_sibling)
        check_freshness(task, boot, &source);

    OdexState state = task->freshness.state;
    if (!is_boot && !source.has_code) {
        task->is_stranded = !is_rivalled && state != ODEX_FRESH && state != ODEX_MISSING;
        return finish(task, RESULT_NO_CODE);
    }
    if (!is_boot && state == ODEX_FRESH)
        return finish(task, RESULT_FRESH);
    if (is_boot && !certain && (state == ODEX_FRESH || !source.has_code) && open_element(task, boot))
        return true;
    task->state = TASK_READ;
    return draft_read(task->draft, &source, &system->target, n_threads, &task->error);
}

void task_read(Task *task, Boot *boot, bool certain, unsigned n_threads) {
    if (is_boot_element(task, boot) && !certain && !task->file->to_sibling && open_element(task, boot))
        return;
    if (!read_source(task, boot, certain, n_threads))
        fail(task);
}

void task_stage(Task *task, const Boot *boot, unsigned n_threads) {
    OptimizeRequest request = boot_request(boot, task->position, n_threads);

    if (draft_optimize(task->draft, request, &task->converted, &task->error) &&
        staged_create(&task->staged, &task->place, &task->error) &&
        output_write(task->staged.fd, &task->draft->output, &task->error))
        task->state = TASK_STAGED;
    else
        fail(task);
    output_free(&task->draft->output);
    task->draft->output = (Output){0};
}

void task_commit(Task *task) {
    if (staged_commit(&task->staged, task->ownership, LOCK_WAIT, &task->error))
        finish(task, RESULT_WRITTEN);
    else
        fail(task);
    staged_discard(&task->staged);
}

void task_release(Task *task) {
    staged_discard(&task->staged);
    place_free(&task->place);
    report_free(&task->converted.report);
    task->converted = (Converted){0};
}
