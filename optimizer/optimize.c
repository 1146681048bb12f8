#include "optimizer/optimize.h"

#include <inttypes.h>

#include "base/parallel.h"
#include "optimizer/check/check.h"
#include "optimizer/classes.h"
#include "optimizer/link/linear-alloc.h"
#include "optimizer/odex/lookup.h"
#include "optimizer/odex/write.h"

/* A thread pays for its start only with about this much DEX to work on. */
#define DEX_BYTES_A_THREAD (48 * KIB)

enum { HEADER_VERIFIED = 0x1, HEADER_QUICKENED = 0xc };

static uint8_t *class_flags_at(const Input *input, uint32_t index) {
    return input->bytes.data + dex_offset_of(&input->dex, dex_item(&input->dex, DEX_CLASSES, index)) +
           DEX_CLASS_FLAGS_AT;
}

bool input_check(Input *input, MutableBytes bytes, const Target *target, unsigned n_threads, Error *error) {
    *input = (Input){.bytes = bytes};
    if (!dex_check(&input->dex, bytes_view(bytes), &target->profile, n_threads, &input->shares_code, error))
        return false;
    for (uint32_t i = 0; i < input->dex.counts[DEX_CLASSES] && !target->profile.refuses_unknown_flags; i++)
        store_u32(class_flags_at(input, i), dex_class_flags(&input->dex, i) & ACC_CLASS_MASK);
    if (lookup_build(&input->dex, target->arch, &input->lookup, error))
        return true;
    input_free(input);
    return false;
}

void input_free(Input *input) {
    buffer_free(&input->lookup);
}

void output_free(Output *output) {
    buffer_free(&output->tail);
}

static ClassWork plan(Input *input, const OptimizeRequest *request, Report *report) {
    Flags flags = request->target->flags;
    bool verifies = flags.verify == VERIFY_ALL || (flags.verify == VERIFY_APPS && !request->is_boot_element);
    size_t n_useful = MIN(input->bytes.size / DEX_BYTES_A_THREAD, (size_t)PARALLEL_MAX_THREADS);

    return (ClassWork){
        .input = input,
        .report = report,
        .verifies = verifies,
        .has_more_dex_files = request->has_more_dex_files,
        .makes_maps = flags.register_maps,
        .multiprocessor = !flags.uniprocessor,
        /* A boot jar defers every class that names one of a later jar: a seventh of the work. */
        .foresees = request->diagnose || !request->is_boot_element,
        .quicken = verifies || flags.quicken == QUICKEN_ALL ? flags.quicken : QUICKEN_NONE,
        .n_threads = (unsigned)MAX(MIN(request->n_threads, n_useful), 1)};
}

static bool check_linear_alloc(ClassWork *work, const OptimizeRequest *request, Error *error) {
    const Profile *profile = &request->target->profile;
    Report *report = work->report;

    if (!linear_alloc_measure(&work->linker, report))
        return error_no_memory(error);
    if (!linker_check(&work->linker, error))
        return false;
    return request->diagnose || report->linear_alloc_least <= profile->linear_alloc_limit ||
           error_refuse(error,
                        "its classes need at least %" PRIu64
                        " bytes of LinearAlloc, and the limit of Android %s is %u (%zu MiB)",
                        report->linear_alloc_least, profile->name, profile->linear_alloc_limit,
                        profile->linear_alloc_limit / MIB);
}

static bool record_outcomes(const ClassWork *work, Error *error) {
    Report *report = work->report;

    report->already_quickened = work->met_rewrite;
    report->findings = ARENA_NEW(&report->arena, Finding, report->n_classes);
    if (!report->findings)
        return error_no_memory(error);
    for (uint32_t i = 0; i < report->n_classes; i++) {
        const ClassOutcome *outcome = &work->outcomes[i];

        /* One byte only: other threads may be reading the low half of the flags. */
        class_flags_at(work->input, i)[2] |= (uint8_t)(outcome->flags >> 16);
        report->n_verified += (outcome->flags & ACC_CLASS_VERIFIED) != 0;
        report->n_quickened += (outcome->flags & ACC_CLASS_QUICKENED) != 0;
        if (outcome->finding) {
            report->findings[report->n_findings++] = *outcome->finding;
            report->n_of_kind[outcome->finding->kind]++;
        }
    }
    return true;
}

static bool process_classes(ClassWork *work, const OptimizeRequest *request, Error *error) {
    LinkScope scope = {&request->target->profile, request->boot, request->n_boot, request->is_boot_element};

    return linker_init(&work->linker, scope, &work->input->dex, buffer_bytes(&work->input->lookup), error) &&
           linker_find_core(&work->linker, error) && class_work_run(work, error) &&
           check_linear_alloc(work, request, error) && record_outcomes(work, error);
}

bool optimize(Input *input, const OptimizeRequest *request, Output *output, Report *report, Error *error) {
    CLEANUP(class_work_free) ClassWork work = plan(input, request, report);
    AUTO_FREE Bytes *map_blocks = NULL;
    uint32_t header_flags =
        (work.verifies ? HEADER_VERIFIED : 0) | (work.quicken != QUICKEN_NONE ? HEADER_QUICKENED : 0);

    report->n_classes = input->dex.counts[DEX_CLASSES];
    if (header_flags && !process_classes(&work, request, error))
        return false;
    if (work.makes_maps && !(map_blocks = calloc(report->n_classes, sizeof *map_blocks)))
        return error_no_memory(error);
    for (uint32_t i = 0; map_blocks && work.outcomes && i < report->n_classes; i++)
        map_blocks[i] = class_work_maps(&work, &work.outcomes[i]);
    return odex_write(input, request, request->target->profile.header_records_options ? header_flags : 0,
                      map_blocks, output, error);
}
