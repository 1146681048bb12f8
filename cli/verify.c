#include <inttypes.h>

#include "base/text.h"
#include "cache/single.h"
#include "cli/findings.h"
#include "cli/results.h"
#include "cli/table.h"

typedef struct Run {
    Command *command;
    const Profile *profile;
    Error *error;
    bool shown;
} Run;

static void print_findings(const Report *report, FindingKind kind) {
    char place[FINDING_PLACE_SIZE];

    if (report->n_of_kind[kind])
        printf("%u %s: %s\n", report->n_of_kind[kind], finding_kind_name(kind), finding_consequence(kind));
    for (const Finding *finding = report->findings;
         report->n_findings && finding < report->findings + report->n_findings; finding++) {
        if (finding->kind != kind)
            continue;
        fputs("  ", stdout);
        text_print(stdout, finding_place(finding, place));
        fputs("\n      ", stdout);
        text_print(stdout, finding->reason);
        putchar('\n');
    }
    if (report->n_of_kind[kind])
        putchar('\n');
}

static bool print_limits(const Report *report, Error *error) {
    CLEANUP(table_free) Table table = {.n_columns = 3, .right_aligned = 1 << 1, .indent = 2};
    char size[SIZE_TEXT_SIZE];

    printf("LinearAlloc: about %s (%" PRIu64 " bytes, of which %" PRIu64 " are certain)\n",
           format_size(report->linear_alloc_estimate, size), report->linear_alloc_estimate,
           report->linear_alloc_least);
    for (LimitGroup group = {0}; limit_group_next(&group);) {
        table_cell(&table, "Android %s", group.releases);
        table_cell(&table, "%zu MiB", group.limit / MIB);
        table_cell(&table, "%s", fit_name(linear_alloc_fit(report, group.limit)));
    }
    return table_print(&table, error);
}

static bool print_costliest(const Report *report, Error *error) {
    CLEANUP(table_free) Table table = {.n_columns = 2, .right_aligned = 1 << 0, .indent = 2};

    if (report->n_costliest)
        puts("Costliest classes, in bytes:");
    for (size_t i = 0; i < report->n_costliest; i++) {
        table_cell(&table, "%u", report->costliest[i].linear_alloc);
        table_cell(&table, "%s", report->costliest[i].descriptor);
    }
    return table_print(&table, error);
}

static void print_note(void *context UNUSED, const char *message) {
    printf("warning: %s\n", message);
}

static bool print_report(const Run *run, const FileResult *result) {
    char summary[SUMMARY_SIZE];
    const Report *report = &result->converted->report;

    for (FindingKind kind = 0; kind < N_FINDING_KINDS; kind++)
        print_findings(report, kind);
    if (result->converted->is_oat)
        puts("ART itself verifies each class that is not verified here, and has the last word on it.");
    else if (!print_limits(report, run->error) || !print_costliest(report, run->error))
        return false;
    putchar('\n');
    findings_warnings(result->converted, run->profile, print_note, NULL);
    text_print(stdout, result->source);
    printf(": %s\n", findings_summary(report, summary));
    return true;
}

static bool print_json(const Run *run, const FileResult *result) {
    AUTO_JSON Json *document = json_new();

    json_add_text(document, "file", result->source);
    json_add_bool(document, "ok", run->command->status == ERROR_NONE);
    findings_add_json(document, result->converted, run->profile);
    return json_print(document, run->error);
}

static void on_result(void *context, const FileResult *result) {
    Run *run = context;
    const Report *report = &result->converted->report;

    if (report->n_of_kind[FINDING_REJECTED] ||
        linear_alloc_fit(report, run->profile->linear_alloc_limit) == FIT_EXCEEDED)
        run->command->status = ERROR_INPUT;
    run->shown = run->command->json ? print_json(run, result) : print_report(run, result);
}

static bool run_verify(Command *command, Error *error) {
    const System *system = command_system(command, error);
    if (!system)
        return false;

    command->system.target.flags.verify = VERIFY_ALL; /* even where the device is set to verify nothing */
    Run run = {.command = command, .profile = &system->target.profile, .error = error};
    SingleRequest request = {.file = command->operands[0], .verify_only = true, .n_threads = command->jobs};
    return single_run(system, &request, &(Observer){on_result, observe_warning, &run}, error) && run.shown;
}

const Verb verify_verb = {
    .name = "verify",
    .synopsis = "FILE",
    .summary = "say which classes fail or stay unverified, where and why",
    .details =
        "Writes nothing. The exit status is 1 if the VM will reject a class, or if the classes cannot fit\n"
        "into LinearAlloc. A class that is merely verified again at run time is no fault.",
    .example = "dexoptctl verify --root rom app.apk",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_verify,
};
