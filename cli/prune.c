#include "cache/prune.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/command.h"
#include "cli/json.h"
#include "cli/table.h"

enum { OPTION_DRY_RUN };

typedef struct Display {
    Table table;
    Json *removed, *failed; /* NULL without --json */
} Display;

static void display_free(Display *display) {
    table_free(&display->table);
}

static void on_file(void *context, const Pruned *pruned) {
    Display *display = context;
    Json *item = json_add_object(pruned->error ? display->failed : display->removed, NULL);
    char size[SIZE_TEXT_SIZE];

    json_add_text(item, "path", pruned->path);
    json_add_text(item, "kind", pruned->kind);
    json_add_text(item, "cause", pruned->cause);
    json_add_number(item, "bytes", pruned->size);
    if (pruned->error) {
        json_add_error(item, pruned->error);
        print_message("%s", pruned->error->message);
        return;
    }
    if (display->table.n_cells == 0)
        table_row(&display->table, "KIND", "SIZE", "FILE", "CAUSE");
    table_row(&display->table, pruned->kind, format_size(pruned->size, size), pruned->path, pruned->cause);
}

static bool run(Command *command, Error *error) {
    const System *system = command->n_operands ? command_system_at(command, command->operands[0], error)
                                               : command_system(command, error);
    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    CLEANUP(display_free) Display display = {.table = {.n_columns = 4, .right_aligned = 1 << 1}};
    PruneRequest request = {PRUNE_ALL, command->values[OPTION_DRY_RUN], command->jobs, .on_file = on_file,
                            .context = &display};
    PruneTotals totals;
    char size[SIZE_TEXT_SIZE];

    if (!system)
        return false;
    json_add_text(document, "root", system->root.path);
    json_add_bool(document, "dry_run", request.dry_run);
    display.removed = json_add_array(document, "removed");
    display.failed = json_add_array(document, "failed");
    if (!prune(system, &request, &totals, error))
        return false;

    command->status = totals.n_failed ? ERROR_SYSTEM : ERROR_NONE;
    json_add_number(document, "bytes_freed", totals.n_bytes);
    if (command->json)
        return json_print(document, error);
    if (!table_print(&display.table, error))
        return false;
    printf("%s %zu file%s, freeing %" PRIu64 " bytes", request.dry_run ? "Would remove" : "Removed",
           totals.n_removed, plural(totals.n_removed, "s"), totals.n_bytes);
    if (totals.n_bytes >= KIB)
        printf(" (%s)", format_size(totals.n_bytes, size));
    putchar('\n');
    return true;
}

const Verb prune_verb = {
    .name = "prune",
    .synopsis = "[--dry-run] [ROOT]",
    .summary = "remove orphaned, stale and half-written cache entries",
    .details =
        "Keeps an entry that is locked, whose source is on a volume that is not mounted, or whose code\n"
        "cannot be rebuilt from its source. Never removes a sibling .odex.",
    .example = "dexoptctl prune --dry-run --root /srv/container",
    .max_operands = 1,
    .options = {[OPTION_DRY_RUN] = {"dry-run", 'n', .help = "say what would go, and remove nothing"}},
    .run = run,
};
