#include "optimizer/oat/compile.h"

#include <stdio.h>

#include "base/parallel.h"
#include "optimizer/bounds.h"
#include "optimizer/check/check.h"
#include "optimizer/findings.h"
#include "optimizer/oat/art-profile.h"
#include "optimizer/oat/doubts.h"
#include "optimizer/oat/phantoms.h"
#include "optimizer/oat/rewrite.h"
#include "optimizer/oat/write.h"
#include "optimizer/odex/lookup.h"

enum { CLASSES_IN_A_BATCH = 8, CLASSES_A_THREAD = 32 };

typedef struct Hand {
    Verifier verifier;
    Buffer patches;
    CacheGap gap;
} Hand;

/* All DEX files of the app follow the boot classpath in `path`, so the first definition of a name wins. */
typedef struct Compilation {
    const OatRequest *request;
    Report *report;
    Profile profile;
    BootPath *path;
    OatInput *inputs;
    size_t n_inputs;
    uint64_t verify_work; /* its DEX files share one allowance */
} Compilation;

/* One pass over the classes of one DEX. */
typedef struct Pass Pass;
typedef void ClassStep(Pass *pass, Hand *hand, uint32_t index);
struct Pass {
    Compilation *compilation;
    OatInput *input;
    size_t position;   /* in the path */
    Finding *findings; /* a place for each of its classes */
    ClassStep *step;
    Linker linker;
    Resolver resolver;
    Hand *hands;
    unsigned n_hands;
};

/* A name that both the app and the boot classpath define does not resolve, and so is left to ART. */
static Profile cautious_profile(void) {
    Profile profile = art_profile(oat_format(OAT_WRITTEN_VERSION));

    profile.resolves_boot_duplicates = false;
    profile.boolean_is_not_float = profile.merges_soundly = true;
    return profile;
}

bool oat_input_check(OatInput *input, unsigned n_threads, Error *error) {
    Profile profile = cautious_profile();

    if (!dex_check(&input->dex, bytes_view(input->bytes), &profile, n_threads, &input->shares_code, error) ||
        !lookup_build(&input->dex, ARCH_ARM, &input->lookup, error))
        return false;
    input->statuses = calloc(input->dex.counts[DEX_CLASSES] + 1, 1);
    return input->statuses || error_no_memory(error);
}

void oat_input_free(OatInput *input) {
    buffer_free(&input->lookup);
    free(TAKE_PTR(input->statuses));
}

static void note_finding(Pass *pass, uint32_t index, const Finding *finding) {
    Error error;

    if (finding)
        pass->findings[index] = *finding;
    else if (!error_no_memory(&error))
        linker_abandon(&pass->linker, &error);
}

static void note_reason(Pass *pass, uint32_t index, FindingKind kind, const char *reason) {
    const Dex *dex = &pass->input->dex;
    Finding finding = {kind, dex_descriptor(dex, dex_class_def(dex, index).type), .reason = reason};

    note_finding(pass, index, finding_keep(pass->compilation->report, finding));
}

static bool is_in_use(Pass *pass, uint32_t index, const Class *class) {
    char reason[600];

    if (class->source && class->source->position != pass->position) {
        snprintf(reason, sizeof reason, "%s defines it too, and the VM uses that one", class->source->name);
        note_reason(pass, index, FINDING_BOOT_DUPLICATE, reason);
        return false;
    }
    if (class->fault)
        note_reason(pass, index, FINDING_UNLINKED, class_fault_text(class, reason, sizeof reason));
    return !class->fault;
}

static void judge_class(Pass *pass, Hand *hand, uint32_t index) {
    const Class *class = linker_class_for_def(&pass->linker, index);
    uint8_t *status = &pass->input->statuses[index];

    if (!is_in_use(pass, index, class))
        return;
    *status = pass->compilation->request->verifies ? OAT_STATUS_RETRY : OAT_STATUS_VERIFIED;
    if (*status == OAT_STATUS_VERIFIED)
        return;
    if (pass->input->shares_code)
        note_reason(pass, index, FINDING_DEFERRED,
                    "methods of its DEX share code, which cannot be rewritten for one alone");
    else if (verify_beyond_doubt(&hand->verifier, class))
        *status = OAT_STATUS_VERIFIED;
    else if (!pass->linker.failed)
        note_finding(pass, index,
                     finding_as_stated(pass->compilation->report, &hand->verifier, hand->verifier.failure));
}

static uint32_t def_index(const Class *class) {
    return class->number - class->source->first_number;
}

/* Goes by the findings, as the statuses are being changed by other threads. */
static bool has_unverified_ancestor(const Compilation *compilation, const Class *class,
                                    uint32_t first_app_number) {
    for (class = class->super; class && class->in_app; class = class->super)
        if (compilation->report->findings[class->number - first_app_number].descriptor)
            return true;
    return false;
}

static bool needs_no_initializer(const Class *class) {
    for (; class; class = class->super) {
        const MemberTable *methods = &class->members[DIRECT_METHODS];
        if (dex_class_def(&class->source->dex, def_index(class)).static_values_offset)
            return false;
        for (uint32_t i = 0; i < methods->count; i++)
            if (methods->items[i].is_special && !methods->items[i].is_init)
                return false;
    }
    return true;
}

static void finish_class(Pass *pass, Hand *hand, uint32_t index) {
    const Compilation *compilation = pass->compilation;
    const Class *class = linker_class_for_def(&pass->linker, index);
    uint8_t *status = &pass->input->statuses[index];

    if (*status != OAT_STATUS_VERIFIED || class->fault)
        return;
    if (compilation->request->verifies) {
        uint32_t n_earlier = (uint32_t)(pass->findings - compilation->report->findings);
        if (has_unverified_ancestor(compilation, class, class->source->first_number - n_earlier)) {
            *status = OAT_STATUS_RETRY;
            return;
        }
        rewrite_verified_class(&hand->verifier, class, &hand->patches);
        *status = needs_no_initializer(class) ? OAT_STATUS_INITIALIZED : OAT_STATUS_VERIFIED;
    }
    rewrite_barriers(class, &hand->patches);
}

static void run_batch(void *context, size_t batch, unsigned thread) {
    Pass *pass = context;
    Hand *hand = &pass->hands[thread];
    uint32_t first = (uint32_t)batch * CLASSES_IN_A_BATCH;
    uint32_t end = MIN(first + CLASSES_IN_A_BATCH, pass->input->dex.counts[DEX_CLASSES]);

    for (uint32_t index = first; index < end && !pass->linker.failed; index++)
        pass->step(pass, hand, index);
    verifier_rest(&hand->verifier);
}

static void pass_free(Pass *pass) {
    for (unsigned i = 0; pass->hands && i < pass->n_hands; i++) {
        verifier_free(&pass->hands[i].verifier);
        buffer_free(&pass->hands[i].patches);
    }
    linker_free(&pass->linker);
}

static bool pass_prepare(Pass *pass, Error *error) {
    Compilation *compilation = pass->compilation;
    const Dex *dex = &pass->input->dex;
    LinkScope scope = {&compilation->profile, compilation->path, boot_path_count(compilation->path), true};

    if (!linker_init(&pass->linker, scope, dex, buffer_bytes(&pass->input->lookup), error) ||
        !linker_find_core(&pass->linker, error) || !resolver_init(&pass->resolver, &pass->linker, error) ||
        (compilation->request->verifies && !phantoms_add(&pass->linker, error)))
        return false;
    pass->n_hands = MAX(MIN(compilation->request->n_threads, dex->counts[DEX_CLASSES] / CLASSES_A_THREAD), 1);
    pass->hands = ARENA_NEW(&pass->linker.arena, Hand, pass->n_hands);
    for (unsigned i = 0; pass->hands && i < pass->n_hands; i++)
        verifier_init(&pass->hands[i].verifier, &pass->resolver, false);
    return pass->hands || error_no_memory(error);
}

static bool pass_run(Pass *pass, Error *error) {
    uint32_t n_classes = pass->input->dex.counts[DEX_CLASSES];

    if (!pass_prepare(pass, error))
        return false;
    pass->linker.verify_work = pass->compilation->verify_work;
    parallel_for_apart((n_classes + CLASSES_IN_A_BATCH - 1) / CLASSES_IN_A_BATCH, pass->n_hands, run_batch,
                       pass);
    pass->compilation->verify_work = pass->linker.verify_work;
    for (Hand *hand = pass->hands; hand < pass->hands + pass->n_hands; hand++) {
        if (hand->patches.failed)
            return error_no_memory(error);
        patches_apply(&hand->patches, pass->input->bytes.data);
    }
    return verify_check_outcome(&pass->linker, error);
}

static bool for_each_class(Compilation *compilation, ClassStep *step, Error *error) {
    size_t n_boot = boot_path_count(compilation->path) - compilation->n_inputs;
    Finding *findings = compilation->report->findings;

    for (size_t i = 0; i < compilation->n_inputs; i++) {
        CLEANUP(pass_free)
        Pass pass = {compilation, &compilation->inputs[i], n_boot + i, findings, .step = step};
        if (!pass_run(&pass, error))
            return false;
        findings += pass.input->dex.counts[DEX_CLASSES];
    }
    return true;
}

static bool build_path(Compilation *compilation, Error *error) {
    const OatRequest *request = compilation->request;
    uint32_t n_boot = request->boot->header.n_dex_files;

    if (n_boot + compilation->n_inputs > MAX_BOOT_ELEMENTS)
        return error_refuse(error, "with the boot classpath there are more than %d DEX files",
                            MAX_BOOT_ELEMENTS);
    for (uint32_t i = 0; i < n_boot; i++) {
        const OatDex *record = &request->boot->dex_files[i];
        if (!boot_path_append(compilation->path, record->location, &record->dex,
                              buffer_bytes(&request->boot_lookups[i]), error))
            return false;
    }
    boot_path_begin_app(compilation->path);
    for (const OatInput *input = compilation->inputs; input < compilation->inputs + compilation->n_inputs;
         input++) {
        if (!boot_path_append(compilation->path, input->location, &input->dex, buffer_bytes(&input->lookup),
                              error))
            return false;
        compilation->report->n_classes += input->dex.counts[DEX_CLASSES];
    }
    return true;
}

/* Until now the findings had a place for each class. */
static bool sum_up(const Compilation *compilation, Error *error) {
    Report *report = compilation->report;
    Finding *finding = report->findings;

    for (const OatInput *input = compilation->inputs; input < compilation->inputs + compilation->n_inputs;
         input++) {
        for (uint32_t i = 0; i < input->dex.counts[DEX_CLASSES]; i++, finding++) {
            if (input->statuses[i] >= OAT_STATUS_VERIFIED) {
                report->n_verified += compilation->request->verifies;
                continue;
            }
            if (!finding->descriptor)
                *finding =
                    (Finding){FINDING_DEFERRED,
                              arena_strdup(&report->arena,
                                           dex_descriptor(&input->dex, dex_class_def(&input->dex, i).type)),
                              .reason = "a superclass is not verified"};
            if (!finding->descriptor)
                return error_no_memory(error);
            report->n_of_kind[finding->kind]++;
            report->findings[report->n_findings++] = *finding;
        }
    }
    report->n_quickened = report->n_verified;
    return true;
}

bool oat_compile(OatInput *inputs, size_t n_inputs, const OatRequest *request, Report *report, Error *error) {
    CLEANUP(boot_path_free) BootPath *path = boot_path_new();
    Compilation compilation = {request, report, cautious_profile(), path, inputs, .n_inputs = n_inputs};

    if (!path)
        return error_no_memory(error);
    if (!build_path(&compilation, error))
        return false;
    report->findings = ARENA_NEW(&report->arena, Finding, report->n_classes + 1);
    return (report->findings || error_no_memory(error)) && for_each_class(&compilation, judge_class, error) &&
           for_each_class(&compilation, finish_class, error) && sum_up(&compilation, error);
}
