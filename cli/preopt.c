#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"
#include "cache/preopt.h"
#include "cli/findings.h"
#include "cli/results.h"
#include "cli/table.h"

enum { OPTION_FORCE, OPTION_VERBOSE };

typedef struct Run {
    Command *command;
    Json *files; /* NULL without --json */
    bool on_terminal;
    size_t n_of_kind[N_RESULT_KINDS], n_classes, n_rejected;
} Run;

static void clear_progress(const Run *run) {
    if (run->on_terminal)
        fputs("\r\033[K", stderr);
}

static void show_progress(const FileResult *result) {
    struct winsize window = {0};
    char raw[256], line[sizeof raw];

    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    snprintf(raw, sizeof raw, "[%zu/%zu] %s", result->n_done, result->n_files, result->source);
    text_escape(line, MIN(window.ws_col ? window.ws_col : 80u, sizeof line), raw);
    fflush(stdout);
    fputs(line, stderr);
}

static void print_written(const FileResult *result) {
    char summary[SUMMARY_SIZE];

    text_print(stdout, result->odex);
    printf(": %s", findings_summary(&result->converted->report, summary));
    printf(*result->cause ? " (%s)\n" : "%s\n", result->cause);
}

static void note_written(Run *run, const FileResult *result, Json *item) {
    const Report *report = &result->converted->report;

    run->n_classes += report->n_classes;
    run->n_rejected += report->n_of_kind[FINDING_REJECTED];
    if (item)
        findings_add_counts(item, report);
    else if (run->command->values[OPTION_VERBOSE])
        print_written(result);
    findings_warnings(result->converted, &run->command->system.target.profile, print_warning,
                      (void *)result->source);
}

static void on_result(void *context, const FileResult *result) {
    Run *run = context;
    Json *item = run->files ? json_add_object(run->files, NULL) : NULL;

    clear_progress(run);
    run->n_of_kind[result->kind]++;
    if (item)
        result_add_json(item, result);
    if (result->kind == RESULT_WRITTEN)
        note_written(run, result, item);
    if (result->kind == RESULT_FAILED) {
        print_message("%s", result->error->message);
        run->command->status = MAX(run->command->status, result->error->kind);
    }
    if (run->on_terminal)
        show_progress(result);
}

static void on_warning(void *context, const char *message) {
    clear_progress(context);
    print_warning(NULL, message);
}

static void print_summary(const Run *run) {
    const size_t *count = run->n_of_kind;

    printf("%zu written, %zu fresh, %zu without code, %zu failed\n", count[RESULT_WRITTEN],
           count[RESULT_FRESH], count[RESULT_NO_CODE], count[RESULT_FAILED]);
    if (run->n_rejected)
        print_message(
            "the VM will reject %zu of the %zu classes written: --verbose says in which files, and verify why",
            run->n_rejected, run->n_classes);
}

static bool print_json(const Run *run, Json *document, Error *error) {
    json_add_number(document, "written", run->n_of_kind[RESULT_WRITTEN]);
    json_add_number(document, "fresh", run->n_of_kind[RESULT_FRESH]);
    json_add_number(document, "no_code", run->n_of_kind[RESULT_NO_CODE]);
    json_add_number(document, "failed", run->n_of_kind[RESULT_FAILED]);
    json_sort(run->files); /* they came in the order in which threads finished */
    return json_print(document, error);
}

static bool run_preopt(Command *command, Error *error) {
    const System *system = command_system_at(command, command->operands[0], error);
    if (!system)
        return false;

    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    const char *terminal = getenv("TERM");
    Run run = {.command = command,
               .files = document ? json_add_array(document, "files") : NULL,
               .on_terminal = isatty(STDERR_FILENO) && !(terminal && text_equal(terminal, "dumb"))};
    PreoptRequest request = {.force = command->values[OPTION_FORCE], .n_threads = command->jobs};

    bool finished = preopt_run(system, &request, &(Observer){on_result, on_warning, &run}, error);
    clear_progress(&run);
    if (!finished)
        return false;
    if (command->json)
        return print_json(&run, document, error);
    print_summary(&run);
    return true;
}

const Verb preopt_verb = {
    .name = "preopt",
    .synopsis = "ROOT",
    .summary = "make a sibling .odex for every jar and apk under ROOT/system",
    .details =
        "The boot classpath goes first. Fresh files are skipped, and a bad one does not stop the others.",
    .example = "dexoptctl preopt rom --flags v=a,o=v,m=y,u=n",
    .min_operands = 1,
    .max_operands = 1,
    .options = {[OPTION_FORCE] = {"force", 'f', NULL, "replace fresh files too"},
                [OPTION_VERBOSE] = {"verbose", 'v', NULL, "print a line for each file written"}},
    .run = run_preopt,
};
