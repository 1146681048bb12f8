#include <stdio.h>

#include "cli/remote.h"
#include "cli/table.h"

static void print_daemon(Json *status) {
    Json *totals = answer_part(status, "totals");
    uintmax_t n_workers = answer_number(status, "workers");

    printf("Daemon:      dexoptd %s, process %ju, %ju worker%s, %s seccomp\n", answer_text(status, "version"),
           answer_number(status, "pid"), n_workers, plural(n_workers, "s"),
           answer_number(status, "seccomp") ? "with" : "without");
    printf("System:      Android %s, %s, %s\n", answer_text(status, "release"), answer_text(status, "arch"),
           answer_text(status, "flags"));
    if (answer_part(status, "root"))
        printf("Root:        %s\n", answer_text(status, "root"));
    printf("Jobs:        %ju built, %ju fresh, %ju removed, %ju failed, %ju cancelled\n",
           answer_number(totals, "built"), answer_number(totals, "fresh"), answer_number(totals, "removed"),
           answer_number(totals, "failed"), answer_number(totals, "cancelled"));
}

static void print_cache(Json *cache) {
    uintmax_t n_entries = answer_number(cache, "entries");
    char size[SIZE_TEXT_SIZE];

    if (answer_part(cache, "error")) {
        printf("Cache:       %s\n", answer_text(cache, "error"));
        return;
    }
    printf("Cache:       %ju %s, %s", n_entries, n_entries == 1 ? "entry" : "entries",
           format_size(answer_number(cache, "bytes"), size));
    if (answer_part(cache, "bytes_free"))
        printf(", %s free", format_size(answer_number(cache, "bytes_free"), size));
    putchar('\n');
}

static void print_background(Json *background) {
    const char *detail = answer_text(background, "detail");

    printf("Background:  %s%s%s\n", answer_text(background, "state"), *detail ? ": " : "", detail);
    printf("Last pass:   ");
    answer_print_pass_counts(background);
}

static bool print_jobs(const char *title, Json *jobs, Error *error) {
    static const char *const keys[] = {"id", "reason", "state", "path"};
    CLEANUP(table_free) Table table = {.n_columns = 5, .right_aligned = 1, .indent = 2};

    printf("\n%s:%s\n", title, answer_count(jobs) ? "" : " none");
    if (answer_count(jobs))
        table_row(&table, "JOB", "REASON", "STATE", "FILE", "WHY");
    for (size_t i = 0; i < answer_count(jobs); i++) {
        Json *job = answer_item(jobs, i);
        const char *why = answer_explanation(job), *warning = answer_text(job, "warning");
        for (size_t column = 0; column < ARRAY_SIZE(keys); column++)
            table_cell(&table, "%s", answer_text(job, keys[column]));
        table_cell(&table, "%s%s%s", why, *why && *warning ? "; " : "", warning);
    }
    return table_print(&table, error);
}

static bool run(Command *command, Error *error) {
    CLEANUP(remote_free) Remote remote = {0};

    if (!remote_begin(&remote, command, "Status", error) || !remote_finish(&remote, command, false, error))
        return false;
    if (command->json)
        return true;
    print_daemon(remote.answer);
    if (answer_part(remote.answer, "cache"))
        print_cache(answer_part(remote.answer, "cache"));
    if (answer_part(remote.answer, "background"))
        print_background(answer_part(remote.answer, "background"));
    return print_jobs("Queue", answer_part(remote.answer, "queue"), error) &&
           print_jobs("Recent jobs", answer_part(remote.answer, "recent"), error);
}

const Verb status_verb = {
    .name = "status",
    .synopsis = "",
    .summary = "show the queue, the cache, and why recent entries were rebuilt or failed",
    .example = "dexoptctl status --json",
    .run = run,
};
