#include "optimizer/classes.h"

#include "base/parallel.h"
#include "optimizer/findings.h"

enum { CLASSES_IN_A_BATCH = 8 };

static void abandon_for_memory(ClassWork *work) {
    Error error;

    error_no_memory(&error);
    linker_abandon(&work->linker, &error);
}

static void note_finding(ClassWork *work, uint32_t index, const Finding *finding) {
    work->outcomes[index].finding = finding;
    if (!finding)
        abandon_for_memory(work);
}

/* A miranda with code shares it with its interface, so one of the two sees the other's rewrites. */
static bool borrows_code(const Class *class) {
    for (uint32_t i = 0; i < class->members[MIRANDAS].count; i++)
        if (class->members[MIRANDAS].items[i].code_offset)
            return true;
    return false;
}

static void check_map_count(ClassWork *work, const Class *class) {
    Error error;

    if (class->members[DIRECT_METHODS].count + class->members[VIRTUAL_METHODS].count +
            class->members[MIRANDAS].count <=
        UINT16_MAX)
        return;
    error_set(&error, ERROR_INPUT, "%s has more than the 65535 methods that register maps can count",
              class->descriptor);
    linker_abandon(&work->linker, &error);
}

static bool run_verifier(ClassWork *work, Worker *worker, uint32_t index, const Class *class) {
    Verifier *verifier = &worker->verifier;
    size_t n_patch_bytes = worker->quickener.patches.size;

    /* Without the memo it does no harm to quicken each method as soon as it has passed. */
    MethodListener listener = {quicken_verified_method, &worker->quickener};
    bool quickens = work->quicken != QUICKEN_NONE && !work->resolver.in_order;

    bool passed =
        verify_class(verifier, class, work->makes_maps ? &worker->maps : NULL, quickens ? &listener : NULL);
    if (passed && quickens)
        work->outcomes[index].flags = ACC_CLASS_QUICKENED;
    else
        worker->quickener.patches.size = n_patch_bytes;
    if (!passed && !work->linker.failed) {
        if (verifier->failure.is_rewrite)
            work->met_rewrite = true;
        note_finding(work, index,
                     work->foresees ? finding_for_failure(work->report, verifier)
                                    : finding_as_stated(work->report, verifier, verifier->failure));
    }
    return passed;
}

static bool is_usable(const ClassWork *work, const Class *class) {
    return !class->fault && linker_is_own(&work->linker, class);
}

static void verify_one(ClassWork *work, unsigned thread, uint32_t index) {
    Worker *worker = &work->workers[thread];
    ClassOutcome *outcome = &work->outcomes[index];
    const Class *class = linker_class_for_def(&work->linker, index);

    *outcome = (ClassOutcome){.worker = thread, .maps_start = worker->maps.size};
    if (!is_usable(work, class)) {
        note_finding(work, index, finding_for_unused_class(work->report, &work->linker, class));
        return;
    }
    if (borrows_code(class))
        work->resolver.order_matters = true;

    /* Only the releases that keep this flag of an input can have it here. */
    bool is_trusted = dex_class_flags(&work->input->dex, index) & ACC_CLASS_VERIFIED;
    if (!is_trusted && (!work->verifies || !run_verifier(work, worker, index, class))) {
        worker->maps.size = outcome->maps_start;
        return;
    }
    if (is_trusted && work->makes_maps)
        append_empty_maps(class, &worker->maps);
    if (work->makes_maps)
        check_map_count(work, class);
    outcome->flags |= ACC_CLASS_VERIFIED;
    outcome->maps_size = worker->maps.size - outcome->maps_start;
}

static void quicken_one(ClassWork *work, unsigned thread, uint32_t index) {
    ClassOutcome *outcome = &work->outcomes[index];
    bool is_selected = work->quicken == QUICKEN_ALL || (work->quicken == QUICKEN_VERIFIED && outcome->flags);

    if (!is_selected || outcome->flags & ACC_CLASS_QUICKENED)
        return;
    const Class *class = linker_class_for_def(&work->linker, index);
    if (class->fault)
        return;
    if (is_usable(work, class))
        quicken_class(&work->workers[thread].quickener, class);
    if (is_usable(work, class) || work->linker.scope.profile->flags_boot_duplicates)
        outcome->flags |= ACC_CLASS_QUICKENED;
}

static uint32_t count_classes(const ClassWork *work) {
    return work->input->dex.counts[DEX_CLASSES];
}

static void process_batch(void *context, size_t batch, unsigned thread) {
    ClassWork *work = context;
    uint32_t first = (uint32_t)batch * CLASSES_IN_A_BATCH,
             end = MIN(first + CLASSES_IN_A_BATCH, count_classes(work));

    for (uint32_t index = first; index < end && !work->linker.failed; index++) {
        verify_one(work, thread, index);
        quicken_one(work, thread, index);
    }
}

/* Dalvik's own way: one class after another, with the memo, and with rewrites that later classes see. */
static void process_in_order(ClassWork *work) {
    bool verifies_all_first = work->linker.scope.profile->verifies_all_first;

    for (unsigned i = 0; i < work->n_threads; i++)
        work->workers[i].quickener.patches.size = work->workers[i].maps.size = 0;
    work->workers[0].quickener.patch_at_once = work->input->bytes.data;
    work->linker.verify_work = 0;
    resolver_start_in_order(&work->resolver);

    for (uint32_t index = 0; index < count_classes(work) && !work->linker.failed; index++) {
        verify_one(work, 0, index);
        if (!verifies_all_first)
            quicken_one(work, 0, index);
    }
    for (uint32_t index = 0; verifies_all_first && index < count_classes(work) && !work->linker.failed;
         index++)
        quicken_one(work, 0, index);
}

static bool prepare(ClassWork *work, Error *error) {
    if (!resolver_init(&work->resolver, &work->linker, error) ||
        (work->quicken != QUICKEN_NONE && !inlines_link(&work->inlines, &work->linker, error)))
        return false;
    work->outcomes = ARENA_NEW(&work->linker.arena, ClassOutcome, count_classes(work));
    work->workers = ARENA_NEW(&work->linker.arena, Worker, work->n_threads);
    if (!work->outcomes || !work->workers)
        return error_no_memory(error);
    for (Worker *worker = work->workers; worker < work->workers + work->n_threads; worker++) {
        verifier_init(&worker->verifier, &work->resolver, work->makes_maps);
        worker->verifier.expects_more_classes |= work->has_more_dex_files;
        worker->quickener = (Quickener){
            .resolver = &work->resolver, .inlines = &work->inlines, .multiprocessor = work->multiprocessor};
    }
    return true;
}

bool class_work_run(ClassWork *work, Error *error) {
    if (!prepare(work, error))
        return false;
    if (!work->input->shares_code)
        parallel_for_apart((count_classes(work) + CLASSES_IN_A_BATCH - 1) / CLASSES_IN_A_BATCH,
                           work->n_threads, process_batch, work);
    if (!verify_check_outcome(&work->linker, error))
        return false;
    if (work->input->shares_code || work->resolver.order_matters)
        process_in_order(work);

    for (Worker *worker = work->workers; worker < work->workers + work->n_threads; worker++) {
        if (worker->maps.failed || worker->quickener.patches.failed)
            return error_no_memory(error);
        patches_apply(&worker->quickener.patches, work->input->bytes.data);
        buffer_free(&worker->quickener.patches);
    }
    return verify_check_outcome(&work->linker, error);
}

void class_work_free(ClassWork *work) {
    for (unsigned i = 0; work->workers && i < work->n_threads; i++) {
        verifier_free(&work->workers[i].verifier);
        buffer_free(&work->workers[i].quickener.patches);
        buffer_free(&work->workers[i].maps);
    }
    linker_free(&work->linker);
}
