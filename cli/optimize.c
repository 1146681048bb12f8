#include <unistd.h>

#include "base/text.h"
#include "cache/place.h"
#include "cache/single.h"
#include "cli/findings.h"
#include "cli/results.h"

enum { OPTION_OUTPUT, OPTION_FORCE };
enum { MAX_FINDINGS_SHOWN = 5 };

typedef struct Run {
    const Profile *profile;
    Json *document, *built_first; /* NULL without --json */
} Run;

/* The gravest few; `verify` has them all. */
static void print_first_findings(const char *source, const Report *report) {
    static const FindingKind by_gravity[] = {FINDING_REJECTED, FINDING_BOOT_DUPLICATE, FINDING_UNLINKED,
                                             FINDING_DEFERRED};
    char place[FINDING_PLACE_SIZE];
    size_t n_shown = 0;

    for (size_t rank = 0; rank < ARRAY_SIZE(by_gravity); rank++) {
        for (size_t i = 0; i < report->n_findings && n_shown < MAX_FINDINGS_SHOWN; i++) {
            const Finding *finding = &report->findings[i];
            if (finding->kind != by_gravity[rank])
                continue;
            print_message("%s: %s: %s", finding_kind_name(finding->kind), finding_place(finding, place),
                          finding->reason);
            n_shown++;
        }
    }
    if (n_shown < report->n_findings)
        print_message("and %zu more: see 'dexoptctl verify %s'", report->n_findings - n_shown, source);
}

/* With -o /dev/stdout, the ODEX must stay alone there. */
static FILE *stream_beside(const char *odex) {
    struct stat written, standard;

    return stat(odex, &written) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
                   same_inode(&written, &standard) && !S_ISCHR(written.st_mode)
               ? stderr
               : stdout;
}

static void print_result(const Run *run, const FileResult *result) {
    char summary[SUMMARY_SIZE];
    FILE *stream = stream_beside(result->odex);

    text_print(stream, result->odex);
    if (result->kind != RESULT_WRITTEN) {
        fputs(": up to date\n", stream);
        return;
    }
    fprintf(stream, ": %s\n", findings_summary(&result->converted->report, summary));
    findings_warnings(result->converted, run->profile, print_warning, (void *)result->source);
    print_first_findings(result->source, &result->converted->report);
}

static void on_result(void *context, const FileResult *result) {
    const Run *run = context;

    if (result->is_prerequisite && run->document) {
        result_add_json(json_add_object(run->built_first, NULL), result);
    } else if (result->is_prerequisite) {
        print_message("built the boot jar %s first%s%s", result->source, *result->cause ? ": " : "",
                      result->cause);
    } else if (run->document) {
        result_add_json(run->document, result);
        if (result->kind == RESULT_WRITTEN)
            findings_add_json(run->document, result->converted, run->profile);
    } else {
        print_result(run, result);
    }
}

static bool run_optimize(Command *command, Error *error) {
    const System *system = command_system(command, error);
    if (!system)
        return false;

    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    Run run = {&system->target.profile, document, document ? json_add_array(document, "built_first") : NULL};
    SingleRequest request = {.file = command->operands[0],
                             .output = command->values[OPTION_OUTPUT],
                             .force = command->values[OPTION_FORCE],
                             .n_threads = command->jobs};

    return single_run(system, &request, &(Observer){on_result, observe_warning, &run}, error) &&
           (!command->json || json_print(document, error));
}

const Verb optimize_verb = {
    .name = "optimize",
    .synopsis = "FILE [-o OUT]",
    .summary = "make the ODEX of one jar, apk or dex",
    .details =
        "Without -o, the ODEX goes into the root's dalvik-cache, where a fresh entry is left alone.\n"
        "Boot jars that have no fresh ODEX are built first. FILE is a path on this machine or, if there\n"
        "is none such, a path in the root.",
    .example = "dexoptctl optimize --root rom app.apk -o app.odex",
    .min_operands = 1,
    .max_operands = 1,
    .options = {[OPTION_OUTPUT] = {"output", 'o', "OUT", "write the ODEX to this file"},
                [OPTION_FORCE] = {"force", 'f', NULL, "replace a fresh cache entry too"}},
    .run = run_optimize,
};
