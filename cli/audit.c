#include <errno.h>
#include <stdio.h>

#include "cache/repair.h"
#include "cli/command.h"
#include "cli/json.h"
#include "cli/table.h"

enum { OPTION_DEEP, OPTION_REPAIR, OPTION_OLD_BOOT };

/* What is shown: the verdicts that are not "healthy", and after a repair also what it mended. */
typedef struct Findings {
    Buffer shown; /* of const Verdict * */
    size_t n_of_kind[N_VERDICT_KINDS];
    size_t n_entries, n_siblings, n_faults, n_repaired, n_unreadable;
    bool had_trouble; /* outside the input, during a repair */
} Findings;

static void findings_free(Findings *findings) {
    buffer_free(&findings->shown);
}

static size_t count_shown(const Findings *findings) {
    return BUFFER_COUNT(&findings->shown, const Verdict *);
}

static const Verdict *shown_at(const Findings *findings, size_t index) {
    return BUFFER_ITEMS(&findings->shown, const Verdict *)[index];
}

static void show(Findings *findings, const Verdict *verdict) {
    BUFFER_PUSH(&findings->shown, const Verdict *, verdict);
    findings->n_of_kind[verdict->kind] += !verdict->is_repaired;
    findings->n_repaired += verdict->is_repaired;
    findings->n_faults += verdict_is_fault(verdict) && !verdict->is_repaired;
    findings->n_unreadable += verdict->kind == VERDICT_UNREADABLE;
}

/* Faults come first. Without a repair, `before` and `after` are the same. */
static void collect(Findings *findings, const Audit *before, const Audit *after) {
    const Verdict *end = after->verdicts + after->n_verdicts;

    for (size_t i = 0; i < before->n_verdicts; i++)
        if (before->verdicts[i].is_repaired)
            show(findings, &before->verdicts[i]);
    for (const Verdict *verdict = after->verdicts; verdict < end; verdict++) {
        findings->n_entries += verdict->role == ROLE_ENTRY;
        findings->n_siblings += verdict->role == ROLE_SIBLING;
        if (verdict_is_fault(verdict))
            show(findings, verdict);
    }
    for (const Verdict *verdict = after->verdicts; verdict < end; verdict++)
        if (verdict->kind != VERDICT_HEALTHY && !verdict_is_fault(verdict))
            show(findings, verdict);
}

static void add_verdict(Json *list, const Verdict *verdict) {
    Json *item = json_add_object(list, NULL);

    json_add_text(item, "path", verdict->file.path);
    json_add_text(item, "kind", verdict_name(verdict->kind));
    json_add_text(item, "cause", verdict->cause);
    json_add_text(item, "source", verdict->source);
    if (verdict->class_name[0])
        json_add_text(item, "class", verdict->class_name);
    if (verdict->method[0])
        json_add_text(item, "method", verdict->method);
    if (verdict_is_fault(verdict)) {
        json_add_bool(item, "repairable", repair_applies(verdict));
        json_add_bool(item, "repaired", verdict->is_repaired);
    }
}

static bool print_json(const Command *command, const Findings *findings, Error *error) {
    AUTO_JSON Json *document = json_new();

    json_add_text(document, "root", command->system.root.path);
    json_add_bool(document, "deep", command->values[OPTION_DEEP]);
    json_add_number(document, "entries", findings->n_entries);
    json_add_number(document, "siblings", findings->n_siblings);
    json_add_number(document, "faults", findings->n_faults);
    json_add_number(document, "repaired", findings->n_repaired);

    Json *faults = json_add_array(document, "findings"), *notes = json_add_array(document, "notes");
    for (size_t i = 0; i < count_shown(findings); i++)
        add_verdict(verdict_is_fault(shown_at(findings, i)) ? faults : notes, shown_at(findings, i));
    return json_print(document, error);
}

static void print_kinds(const Findings *findings, VerdictKind first, VerdictKind end) {
    bool any = false;

    for (VerdictKind kind = first; kind < end; kind++) {
        if (findings->n_of_kind[kind])
            printf("%s%zu %s", any ? ", " : " (", findings->n_of_kind[kind], verdict_name(kind));
        any |= findings->n_of_kind[kind] > 0;
    }
    if (any)
        putchar(')');
}

static void print_summary(const Findings *findings) {
    size_t n_notes = count_shown(findings) - findings->n_repaired - findings->n_faults;

    printf("%zu cache %s and %zu sibling%s checked: ", findings->n_entries,
           findings->n_entries == 1 ? "entry" : "entries", findings->n_siblings,
           plural(findings->n_siblings, "s"));
    if (findings->n_repaired)
        printf("%zu repaired, ", findings->n_repaired);
    printf("%zu fault%s%s", findings->n_faults, plural(findings->n_faults, "s"),
           findings->n_repaired ? " left" : "");
    print_kinds(findings, VERDICT_STALE, N_VERDICT_KINDS);
    if (n_notes)
        printf(", %zu note%s", n_notes, plural(n_notes, "s"));
    print_kinds(findings, VERDICT_HEALTHY, VERDICT_STALE);
    putchar('\n');
}

static bool print_table(const Findings *findings, Error *error) {
    CLEANUP(table_free) Table table = {.n_columns = 3};

    if (count_shown(findings))
        table_row(&table, "KIND", "FILE", "CAUSE");
    for (size_t i = 0; i < count_shown(findings); i++) {
        const Verdict *verdict = shown_at(findings, i);
        table_cell(&table, "%s%s", verdict_name(verdict->kind), verdict->is_repaired ? ", repaired" : "");
        table_cell(&table, "%s", verdict->file.path);
        table_cell(&table, "%s", verdict->cause);
    }
    if (!table_print(&table, error))
        return false;
    print_summary(findings);
    return true;
}

static void on_result(void *context, const FileResult *result) {
    Findings *findings = context;

    if (result->kind == RESULT_FAILED) {
        print_message("cannot repair: %s", result->error->message);
        findings->had_trouble |= result->error->kind == ERROR_SYSTEM;
    }
}

static void on_warning(void *context UNUSED, const char *message) {
    print_message("%s", message);
}

static bool has_faults(const Audit *audit) {
    for (size_t i = 0; i < audit->n_verdicts; i++)
        if (verdict_is_fault(&audit->verdicts[i]))
            return true;
    return false;
}

/* The root comes second: it still has the boot files that did not change. */
static bool open_old_boot(const Command *command, Shelf *shelf, Error *error) {
    if (!command->values[OPTION_REPAIR])
        return error_usage(error, "--old-boot is of use only with --repair");
    if (!system_require_dalvik(shelf->system, error))
        return false;
    if (shelf_add_folder(shelf, command->values[OPTION_OLD_BOOT], error))
        return shelf_add_root(shelf, error);
    if (error->errnum == ENOENT || error->errnum == ENOTDIR)
        error->kind = ERROR_USAGE;
    return error_prefix(error, "--old-boot");
}

static bool run(Command *command, Error *error) {
    const System *system = command->n_operands ? command_system_at(command, command->operands[0], error)
                                               : command_system(command, error);
    AuditRequest request = {command->values[OPTION_DEEP] ? AUDIT_DEEP : AUDIT_QUICK,
                            .n_threads = command->jobs};
    CLEANUP(audit_free) Audit before = {0};
    CLEANUP(audit_free) Audit after = {0};
    CLEANUP(findings_free) Findings findings = {0};
    CLEANUP(shelf_free) Shelf shelf = {.system = system};
    Shelf *old_boot = command->values[OPTION_OLD_BOOT] ? &shelf : NULL;

    if (!system || !system_require_boot_classpath(system, error) ||
        (old_boot && !open_old_boot(command, old_boot, error)) ||
        !audit_run(&before, system, &request, error))
        return false;
    bool repairs = command->values[OPTION_REPAIR] && has_faults(&before);
    if (repairs && !repair_run(&before, &after, &request, old_boot,
                               &(Observer){on_result, on_warning, &findings}, error))
        return false;

    collect(&findings, &before, repairs ? &after : &before);
    if (findings.shown.failed)
        return error_no_memory(error);
    if (findings.n_faults)
        command->status =
            findings.had_trouble || findings.n_unreadable == findings.n_faults ? ERROR_SYSTEM : ERROR_INPUT;
    return command->json ? print_json(command, &findings, error) : print_table(&findings, error);
}

const Verb audit_verb = {
    .name = "audit",
    .synopsis = "[--deep] [--repair [--old-boot DIR]] [ROOT]",
    .summary = "check the root's cache entries and sibling .odex files",
    .details =
        "Checks lengths, checksums, chunks, source, boot classpath, owner and mode, and changes nothing\n"
        "without --repair. Exits 1 if a fault remains. An app without an entry is pending, not a fault.",
    .example = "dexoptctl audit --deep --root /srv/image",
    .max_operands = 1,
    .options =
        {
            [OPTION_DEEP] = {"deep", .help = "derive each file again from its source, and compare"},
            [OPTION_REPAIR] = {"repair", .help = "rebuild the faulty files that have a source"},
            [OPTION_OLD_BOOT] = {"old-boot", 0, "DIR", "the former boot files, to rebuild stripped apps too"},
        },
    .run = run,
};
