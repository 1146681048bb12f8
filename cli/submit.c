#include "base/error-name.h"
#include "base/text.h"
#include "cli/remote.h"
#include "cli/table.h"

enum { OPTION_REASON, OPTION_NO_WAIT };

static bool check_arguments(const Command *command, const char *reason, Error *error) {
    if (!reason_from_name(reason, &(Reason){0}))
        return error_usage(error, "--reason must be boot, install, manual or background, not \"%s\"", reason);
    for (size_t i = 0; i < command->n_operands; i++) {
        const char *path = command->operands[i];
        if (path[0] != '/')
            return error_usage(error, "\"%s\" is not a device path, such as /data/app/a.apk", path);
        if (!control_text_is_valid(path))
            return error_refuse(error, "%s: the name is not UTF-8", path);
    }
    return true;
}

static int append_arguments(sd_bus_message *call, const Command *command, const char *reason) {
    int result = sd_bus_message_open_container(call, SD_BUS_TYPE_ARRAY, "s");

    for (size_t i = 0; result >= 0 && i < command->n_operands; i++)
        result = sd_bus_message_append(call, "s", command->operands[i]);
    if (result >= 0)
        result = sd_bus_message_close_container(call);
    return result < 0 ? result : sd_bus_message_append(call, "sb", reason, !command->values[OPTION_NO_WAIT]);
}

static void add_row(Table *table, Json *job) {
    uintmax_t n_rejected = answer_number(job, "rejected");

    if (table->n_cells == 0)
        table_row(table, "JOB", "STATE", "FILE", "WHY");
    table_cell(table, "%ju", answer_number(job, "id"));
    table_cell(table, "%s", answer_text(job, "state"));
    table_cell(table, "%s", answer_text(job, "path"));
    if (n_rejected)
        table_cell(table, "%s; the VM will reject %ju class%s", answer_explanation(job), n_rejected,
                   plural(n_rejected, "es"));
    else
        table_cell(table, "%s", answer_explanation(job));
}

/* The exit status is that of the gravest failure. */
static void report_failure(Command *command, Json *job) {
    ErrorKind kind = ERROR_SYSTEM;

    while (kind > ERROR_INPUT && !text_equal(error_kind_name(kind), answer_text(job, "error_kind")))
        kind--;
    command->status = MAX(command->status, kind);
    print_message("%s", answer_text(job, "error"));
}

static bool run(Command *command, Error *error) {
    const char *reason = command->values[OPTION_REASON] ? command->values[OPTION_REASON] : "manual";
    CLEANUP(remote_free) Remote remote = {0};
    CLEANUP(table_free) Table table = {.n_columns = 4, .right_aligned = 1};

    if (!check_arguments(command, reason, error) || !remote_begin(&remote, command, "Submit", error))
        return false;
    remote.appended = append_arguments(remote.call, command, reason);
    if (!remote_finish(&remote, command, true, error))
        return false;

    Json *jobs = answer_part(remote.answer, "jobs");
    for (size_t i = 0; i < answer_count(jobs); i++) {
        Json *job = answer_item(jobs, i);
        if (answer_part(job, "error"))
            report_failure(command, job);
        else
            add_row(&table, job);
        if (answer_part(job, "warning"))
            print_message("%s: warning: %s", answer_text(job, "path"), answer_text(job, "warning"));
    }
    return command->json || table_print(&table, error);
}

const Verb submit_verb = {
    .name = "submit",
    .synopsis = "PATH... [--reason R] [--no-wait]",
    .summary = "have the daemon bring the cache entries of these device paths up to date",
    .example = "dexoptctl submit /data/app/com.example-1.apk --reason install",
    .min_operands = 1,
    .max_operands = CONTROL_MAX_PATHS,
    .options = {[OPTION_REASON] = {"reason", 0, "R", "boot, install, manual (the default) or background"},
                [OPTION_NO_WAIT] = {"no-wait", 0, NULL, "return once the jobs are queued"}},
    .run = run,
};
