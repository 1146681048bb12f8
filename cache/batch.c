#include "cache/batch.h"

#include <pthread.h>

#include "base/parallel.h"
#include "cache/task.h"

/* Each file that waits for its commit holds two descriptors. */
enum { MAX_WAITING = 128 };

#define SMALLEST_SHARED_FILE (128 * KIB)

typedef struct Slot {
    Task task; /* only the thread that has set `is_busy` may touch it meanwhile */
    bool is_busy, is_certain;
} Slot;

/* `lock` guards all that changes. A step runs without it. */
typedef struct Schedule {
    const Batch *batch;
    Boot *boot;
    Slot *slots;
    pthread_mutex_t lock;
    pthread_cond_t changed;

    size_t n_usable;    /* the boot elements before the first that failed */
    size_t n_linked;    /* the boot elements that later files may link to */
    size_t n_committed; /* the boot elements that are on disk */
    size_t next_app;
    Slot *waiting[MAX_WAITING + PARALLEL_MAX_THREADS]; /* apps that are staged */
    size_t n_waiting, n_busy, n_done;
    uint64_t work_left;
} Schedule;

static bool is_idle_at(const Slot *slot, TaskState state) {
    return !slot->is_busy && slot->task.state == state;
}

/* Commits come first, then reading boot jars, for which all else waits, then the biggest piece of work. */
static Slot *pick_boot_element(Schedule *schedule) {
    Slot *slots = schedule->slots, *biggest = NULL;

    if (schedule->n_committed < schedule->n_usable && is_idle_at(&slots[schedule->n_committed], TASK_STAGED))
        return &slots[schedule->n_committed];
    for (size_t i = schedule->n_linked; i < schedule->n_usable; i++)
        if (is_idle_at(&slots[i], TASK_NEW) && (i == schedule->n_linked || slots[i].is_certain))
            return &slots[i];
    for (size_t i = schedule->n_committed; i < MIN(schedule->n_linked, schedule->n_usable); i++)
        if (is_idle_at(&slots[i], TASK_READ) &&
            (!biggest || slots[i].task.file->size > biggest->task.file->size))
            biggest = &slots[i];
    return biggest;
}

static Slot *pick(Schedule *schedule) {
    const Batch *batch = schedule->batch;
    Slot *slot = pick_boot_element(schedule);

    if (slot || schedule->n_usable < batch->n_boot || schedule->n_linked < batch->n_boot)
        return slot;
    if (schedule->n_waiting && schedule->n_committed == batch->n_boot)
        return schedule->waiting[--schedule->n_waiting];
    if (schedule->next_app < batch->n_files && schedule->n_waiting < MAX_WAITING)
        return &schedule->slots[schedule->next_app++];
    return NULL;
}

/* A file gets threads of its own when it is so much of what is left that others would run out of work. */
static unsigned threads_for(const Schedule *schedule, const BatchFile *file) {
    if (file->size < SMALLEST_SHARED_FILE)
        return 1;
    return (unsigned)((file->size * MAX(schedule->batch->n_threads, 1) - 1) / schedule->work_left + 1);
}

static void run_step(Slot *slot, Boot *boot, unsigned n_threads) {
    Task *task = &slot->task;

    if (task->state == TASK_STAGED) {
        task_commit(task);
    } else if (task->state == TASK_READ) {
        task_stage(task, boot, n_threads);
    } else if (task->draft) {
        task_read(task, boot, slot->is_certain, n_threads);
    } else {
        CLEANUP(draft_free) Draft draft = {0};
        task->draft = &draft;
        task_read(task, boot, false, n_threads);
        if (task->state == TASK_READ)
            task_stage(task, boot, n_threads);
        task->draft = NULL;
    }
}

static void report(Schedule *schedule, Task *task) {
    const Observer *observer = schedule->batch->observer;
    FileResult result = {.kind = task->result,
                         .source = task->file->source,
                         .odex = task->result == RESULT_NO_CODE ? NULL : task->place.path,
                         .is_prerequisite = task->file->is_prerequisite,
                         .cause = task->freshness.cause,
                         .converted = task->result == RESULT_WRITTEN ? &task->converted : NULL,
                         .error = task->result == RESULT_FAILED ? &task->error : NULL,
                         .n_done = ++schedule->n_done,
                         .n_files = schedule->batch->n_files};

    if (task->is_stranded)
        observer_warn(observer, "%s is stripped, so its stale or damaged %s cannot be rebuilt: %s",
                      result.source, task->place.path, result.cause);
    if (observer->on_result && (!result.is_prerequisite || result.kind == RESULT_WRITTEN))
        observer->on_result(observer->context, &result);
    task_release(task);
}

/* Moves the two marks over the elements whose turn has come. */
static void advance_boot(Schedule *schedule) {
    for (; schedule->n_linked < schedule->n_usable; schedule->n_linked++) {
        Slot *slot = &schedule->slots[schedule->n_linked];
        if (is_idle_at(slot, TASK_DONE)) /* it was fresh, and is open */
            continue;
        if (!is_idle_at(slot, TASK_READ))
            break;
        if (!boot_add_draft(schedule->boot, slot->task.place.path, &slot->task.error)) {
            schedule->n_usable = schedule->n_linked;
            break;
        }
    }
    while (schedule->n_committed < schedule->n_usable &&
           is_idle_at(&schedule->slots[schedule->n_committed], TASK_DONE))
        schedule->n_committed++;
}

static void end_step(Schedule *schedule, Slot *slot, TaskState before) {
    Task *task = &slot->task;
    size_t index = (size_t)(slot - schedule->slots);
    bool is_boot = index < schedule->batch->n_boot;

    if (before < TASK_STAGED && task->state >= TASK_STAGED)
        schedule->work_left -= task->file->size;
    if (is_boot && task->state == TASK_DONE && task->result == RESULT_FAILED)
        schedule->n_usable = MIN(schedule->n_usable, index);
    else if (task->state == TASK_DONE)
        report(schedule, task);
    else if (!is_boot)
        schedule->waiting[schedule->n_waiting++] = slot;
    advance_boot(schedule);
}

static void work(void *context, size_t index UNUSED, unsigned thread UNUSED) {
    Schedule *schedule = context;

    pthread_mutex_lock(&schedule->lock);
    for (Slot *slot; (slot = pick(schedule)) || schedule->n_busy;) {
        if (!slot) {
            pthread_cond_wait(&schedule->changed, &schedule->lock);
            continue;
        }
        TaskState before = slot->task.state;
        unsigned n_threads = before == TASK_STAGED ? 1 : threads_for(schedule, slot->task.file);
        slot->is_busy = true;
        schedule->n_busy++;
        pthread_mutex_unlock(&schedule->lock);

        run_step(slot, schedule->boot, n_threads);

        pthread_mutex_lock(&schedule->lock);
        slot->is_busy = false;
        schedule->n_busy--;
        end_step(schedule, slot, before);
        pthread_cond_broadcast(&schedule->changed);
    }
    pthread_mutex_unlock(&schedule->lock);
}

static int bigger_first(const void *a, const void *b) {
    const BatchFile *first = a, *second = b;

    if (first->size != second->size)
        return first->size > second->size ? -1 : 1;
    return strcmp(first->source, second->source);
}

static void fill_slot(Schedule *schedule, size_t index) {
    Slot *slot = &schedule->slots[index];
    Task *task = &slot->task;
    Boot *boot = schedule->boot;

    task->file = &schedule->batch->files[index];
    task->position = boot->n_elements;
    task->place = PLACE_NONE;
    task->staged = STAGED_NONE;
    schedule->work_left += task->file->size;
    if (index < schedule->batch->n_boot) {
        task->position = index;
        task->draft = &boot->elements[index].draft;
        slot->is_certain = task_is_certain(task, boot);
    }
}

bool batch_run(const Batch *batch, Boot *boot, Error *error) {
    size_t first = boot->n_open;
    AUTO_FREE Slot *slots = calloc(batch->n_files + 1, sizeof *slots);
    Schedule schedule = {.batch = batch,
                         .boot = boot,
                         .slots = slots,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .changed = PTHREAD_COND_INITIALIZER,
                         .n_usable = batch->n_boot,
                         .n_linked = first,
                         .n_committed = first,
                         .next_app = batch->n_boot,
                         .n_done = first};

    if (!slots)
        return error_no_memory(error);
    qsort(batch->files + batch->n_boot, batch->n_files - batch->n_boot, sizeof *batch->files, bigger_first);
    for (size_t i = first; i < batch->n_files; i++)
        fill_slot(&schedule, i);
    parallel_for(MIN(MAX(batch->n_threads, 1), batch->n_files - first), batch->n_threads, work, &schedule);
    for (size_t i = first; i < batch->n_files; i++)
        task_release(&slots[i].task);

    if (schedule.n_usable == batch->n_boot)
        return true;
    *error = slots[schedule.n_usable].task.error;
    return error_prefix(error, "cannot build the boot classpath");
}

BatchFile batch_boot_file(const Boot *boot, size_t position) {
    const char *jar = boot->elements[position].jar;
    struct stat status;
    bool exists = root_stat(&boot->system->root, jar, 0, &status);

    return (BatchFile){.source = jar, .size = exists ? (uint64_t)status.st_size : 0, .is_prerequisite = true};
}

bool batch_prepare_boot(Boot *boot, size_t count, unsigned n_threads, const Observer *observer,
                        Error *error) {
    BatchFile files[MAX_BOOT_ELEMENTS];
    Batch batch = {files, count, count, n_threads, observer};
    Freshness why;
    BootStep step = boot_open(boot, count, &why, error);

    if (step != BOOT_NEEDS_ENTRY)
        return step == BOOT_OPENED;
    for (size_t i = boot->n_open; i < count; i++)
        files[i] = batch_boot_file(boot, i);
    return batch_run(&batch, boot, error);
}
