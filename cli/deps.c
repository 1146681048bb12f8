/* dexoptctl deps, and dexdeps. */
#include "optimizer/dump/deps.h"
#include "base/text.h"
#include "cli/inspected.h"
#include "cli/json.h"
#include "optimizer/dump/names.h"

enum { FORMAT, JUST_CLASSES };

typedef struct DepsRun {
    Command *command;
    Printer out;
    Json *files; /* with --json */
    bool brief, just_classes;
    size_t n_shown;
} DepsRun;

static void deps_run_free(DepsRun *run) {
    printer_free(&run->out);
}

static void add_members(DepsRun *run, Json *members, const Dex *dex, DexTableKind table, IdRange range) {
    for (uint32_t index = range.first; index < range.end; index++) {
        MemberId id = dex_member_id(dex, table, index);
        Json *item = json_add_object(members, NULL);
        json_add_text(item, "name", dex_string(dex, id.name));
        json_add_text(item, "type", name_of_member_type(&run->out.scratch, dex, table, id));
    }
}

static void add_externals(DepsRun *run, const char *name, const Externals *externals) {
    Json *file = json_add_object(run->files, NULL);

    json_add_text(file, "file", name);
    Json *classes = json_add_array(file, "classes");
    for (const ExternalClass *class = externals->classes; class < externals->classes + externals->count;
         class ++) {
        Json *item = json_add_object(classes, NULL);
        json_add_text(item, "name", name_in_java(&run->out.scratch, class->descriptor, NESTING_DOLLAR));
        if (run->just_classes)
            continue;
        add_members(run, json_add_array(item, "fields"), externals->dex, DEX_FIELDS, class->fields);
        add_members(run, json_add_array(item, "methods"), externals->dex, DEX_METHODS, class->methods);
    }
}

static bool show_dex(DepsRun *run, const char *name, const Dex *dex, Error *error) {
    CLEANUP(externals_free) Externals externals = {0};

    if (!externals_find(&externals, dex, error))
        return false;
    if (run->command->json) {
        add_externals(run, name, &externals);
    } else {
        print_literal(&run->out, run->n_shown++ ? "\n" : "");
        (run->brief ? print_externals_brief : print_externals_xml)(&run->out, name, &externals,
                                                                   run->just_classes);
    }
    return printer_flush(&run->out, error);
}

static bool show_file(DepsRun *run, const char *name, Error *error) {
    CLEANUP(inspected_free) Inspected file = {0};

    if (!inspected_open(&file, run->command, name, error) ||
        !inspected_load(&file, run->command, false, error)) {
        if (error->kind == ERROR_SYSTEM) /* the tool has one status for every bad file */
            error->kind = ERROR_INPUT;
        return false;
    }
    if (file.kind != FILE_DEX && acts_as_classic_tool(run->command))
        return error_refuse(error, "%s: dexdeps reads no ODEX or OAT file, but 'dexoptctl deps' does", name);
    for (size_t i = 0; i < inspected_dex_count(&file); i++)
        if (!show_dex(run, inspected_dex_name(&file, i), inspected_dex(&file, i), error))
            return false;
    return true;
}

static bool run_deps(Command *command, Error *error) {
    const char *format = command->values[FORMAT] ?: "xml";
    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    CLEANUP(deps_run_free)
    DepsRun run = {command, standard_printer(), json_add_array(document, "files"),
                   .brief = text_equal(format, "brief"), .just_classes = command->values[JUST_CLASSES]};

    if (!run.brief && !text_equal(format, "xml"))
        return error_usage(error, "--format takes xml or brief, not '%s'", format);
    for (size_t i = 0; i < command->n_operands; i++)
        if (!show_file(&run, command->operands[i], error))
            return false;
    return !command->json || json_print(document, error);
}

const Verb deps_verb = {
    .name = "deps",
    .synopsis = "[--format=xml|brief] FILE...",
    .summary = "list what a DEX uses and does not define, as dexdeps does",
    .example = "dexoptctl deps --format=brief --just-classes Calculator.apk",
    .program = "dexdeps",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .options =
        {
            [FORMAT] = {"format", 0, "FORMAT", "xml (the default) or brief"},
            [JUST_CLASSES] = {"just-classes", 0, NULL, "leave out fields and methods"},
        },
    .run = run_deps,
};
