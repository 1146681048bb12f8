/* dexoptctl deodex. */
#include "base/text.h"
#include "cache/deodex/extract.h"
#include "cache/deodex/repack.h"
#include "cache/deodex/tree.h"
#include "cli/json.h"
#include "cli/restoring.h"
#include "cli/table.h"

enum { OPTION_OUTPUT };
enum { MAX_SITES_SHOWN = 20 };

static const char *site_kind(const UntypedSite *site) {
    return site->is_restored ? "guessed" : "unrestored";
}

static void add_dex(Json *item, const RestoredDex *restored) {
    const Restoration *restoration = &restored->restoration;
    const UntypedSite *sites = BUFFER_ITEMS(&restoration->untyped, UntypedSite);
    char text[KIB];

    json_add_text(item, "result", fidelity_name(restoration_fidelity(restoration)));
    json_add_number(item, "size", restored->bytes.size);
    json_add_number(item, "sites", restoration->n_sites);
    json_add_number(item, "erased_casts", restoration->n_erased_casts);

    Json *guessed = json_add_array(item, "guessed"), *unrestored = json_add_array(item, "unrestored");
    for (size_t i = 0; i < BUFFER_COUNT(&restoration->untyped, UntypedSite); i++) {
        Json *site = json_add_object(sites[i].is_restored ? guessed : unrestored, NULL);
        json_add_text(site, "method",
                      dex_member_text(&restored->dex, DEX_METHODS, sites[i].method, text, sizeof text));
        json_add_number(site, "address", sites[i].address);
    }
}

static void add_restored(Json *parent, const Restored *restored, const Oat *oat) {
    json_add_text(parent, "release", restored->release);
    if (restored->caveat.kind)
        json_add_text(parent, "warning", restored->caveat.message);

    Json *list = json_add_array(parent, "dex");
    for (size_t i = 0; i < restored->count; i++) {
        Json *item = json_add_object(list, NULL);
        json_add_text(item, "name", dex_name(i).text);
        json_add_text(item, "location", oat ? oat->dex_files[i].location : NULL);
        add_dex(item, &restored->dex_files[i]);
    }
}

static void print_sites(const RestoredDex *restored, bool is_restored) {
    const UntypedSite *sites = BUFFER_ITEMS(&restored->restoration.untyped, UntypedSite);
    size_t n_met = 0;
    char text[KIB];

    for (size_t i = 0; i < BUFFER_COUNT(&restored->restoration.untyped, UntypedSite); i++) {
        if (sites[i].is_restored != is_restored || n_met++ >= MAX_SITES_SHOWN)
            continue;
        printf("  %s: ", site_kind(&sites[i]));
        text_print(stdout, dex_member_text(&restored->dex, DEX_METHODS, sites[i].method, text, sizeof text));
        printf(" at 0x%04x\n", sites[i].address);
    }
    if (n_met > MAX_SITES_SHOWN)
        printf("  and %zu more, which --json lists\n", n_met - MAX_SITES_SHOWN);
}

static void print_dex(const RestoredDex *restored, bool is_art) {
    const Restoration *restoration = &restored->restoration;
    uint32_t n_restored = restoration->n_sites - restoration->n_unrestored;

    printf(": %s, %u site%s restored", fidelity_name(restoration_fidelity(restoration)), n_restored,
           plural(n_restored, "s"));
    if (restoration->n_guessed)
        printf(" (%u guessed)", restoration->n_guessed);
    if (restoration->n_unrestored)
        printf(", %u not", restoration->n_unrestored);
    if (is_art)
        printf(", %u erased cast%s", restoration->n_erased_casts, plural(restoration->n_erased_casts, "s"));
    putchar('\n');
    print_sites(restored, false);
    print_sites(restored, true);
}

static void print_restored(const char *path, const Restored *restored, const Oat *oat) {
    for (size_t i = 0; i < restored->count; i++) {
        text_print(stdout, path);
        if (restored->count > 1) {
            printf(": %s from ", dex_name(i).text);
            text_print(stdout, oat->dex_files[i].location);
        }
        print_dex(&restored->dex_files[i], oat);
    }
}

static bool show_file(Command *command, const Inspected *file, const Restored *restored, Error *error) {
    const Oat *oat = file->kind == FILE_OAT ? &file->oat : NULL;

    if (restored_fidelity(restored) == FIDELITY_INCOMPLETE)
        command->status = ERROR_INPUT;
    if (!command->json)
        print_restored(file->name, restored, oat);
    if (restored->caveat.kind)
        print_message("%s: %s", file->name, restored->caveat.message);
    if (!command->json)
        return true;

    AUTO_JSON Json *document = json_new();
    json_add_text(document, "file", file->name);
    json_add_text(document, "output", command->values[OPTION_OUTPUT]);
    json_add_text(document, "result", fidelity_name(restored_fidelity(restored)));
    json_add_bool(document, "exact", restored_fidelity(restored) == FIDELITY_EXACT);
    add_restored(document, restored, oat);
    return json_print(document, error);
}

static bool load(Inspected *file, Command *command, Error *error) {
    const char *name = command->operands[0];

    if (!inspected_open(file, command, name, error))
        return false;
    if (file->kind == FILE_DEX)
        return error_refuse(error, "%s: a plain DEX, not an ODEX or OAT file: there is nothing to undo",
                            name);
    if (file->kind == FILE_ARCHIVE)
        return error_refuse(error, "%s: an archive, not an ODEX or OAT file: name its .odex or cache entry",
                            name);
    return inspected_load(file, command, false, error);
}

static bool deodex_file(Command *command, Error *error) {
    CLEANUP(inspected_free) Inspected file = {0};
    CLEANUP(surroundings_free) Surroundings around = SURROUNDINGS_NONE;
    CLEANUP(restored_free) Restored restored = {0};
    Extraction extraction = {command->values[OPTION_OUTPUT], .shelf = &around.shelf};

    if (!load(&file, command, error))
        return false;
    extraction.input = file.status;
    if (!extraction_choose_form(&extraction, inspected_dex_count(&file), error))
        return error_prefix(error, "%s", file.name);
    return inspected_restore(&file, command, &around, &restored, error) &&
           extraction_write(&extraction, &restored, error) && show_file(command, &file, &restored, error);
}

typedef struct Tally {
    Json *files; /* NULL for text */
    size_t n_restored[FIDELITY_INCOMPLETE], n_present, n_failed;
} Tally;

static const char *count_result(Tally *tally, const TreeResult *result) {
    if (result->error) {
        tally->n_failed++;
        return "failed";
    }
    if (!result->restored) {
        tally->n_present++;
        return "present";
    }
    tally->n_restored[restored_fidelity(result->restored)]++;
    return fidelity_name(restored_fidelity(result->restored));
}

static void on_result(void *context, const TreeResult *result) {
    Tally *tally = context;
    Json *item = tally->files ? json_add_object(tally->files, NULL) : NULL;

    json_add_text(item, "file", result->path);
    json_add_text(item, "result", count_result(tally, result));
    if (result->restored && tally->files)
        add_restored(item, result->restored, result->oat);
    else if (result->restored && restored_fidelity(result->restored) != FIDELITY_EXACT)
        print_restored(result->path, result->restored, result->oat);
    if (result->error) {
        json_add_error(item, result->error);
        print_message("%s is copied as it is: %s", result->path, result->error->message);
    } else if (result->restored && result->restored->caveat.kind) {
        print_message("%s: %s", result->path, result->restored->caveat.message);
    }
}

/* Only the .odex files told it, and the new tree has none. */
static void print_lost_boot_classpath(const System *system) {
    Origin origin = system->origins[FACT_BOOT_CLASSPATH];

    if (origin.kind != FROM_ROOT || !text_ends_with(origin.detail, ".odex"))
        return;
    printf("To optimize the new tree, give --bootclasspath");
    for (size_t i = 0; i < system->boot_classpath.count; i++) {
        putchar(i ? ':' : ' ');
        text_print(stdout, system->boot_classpath.items[i]);
    }
    putchar('\n');
}

static bool show_tally(const Command *command, Json *document, const Tally *tally, Error *error) {
    if (!command->json) {
        print_lost_boot_classpath(&command->system);
        printf("%zu exact, %zu equivalent, %zu with their code present, %zu failed\n",
               tally->n_restored[FIDELITY_EXACT], tally->n_restored[FIDELITY_EQUIVALENT], tally->n_present,
               tally->n_failed);
        return true;
    }
    json_sort(tally->files);
    json_add_text(document, "root", command->system.root.path);
    json_add_text(document, "output", command->values[OPTION_OUTPUT]);
    json_add_number(document, "exact", tally->n_restored[FIDELITY_EXACT]);
    json_add_number(document, "equivalent", tally->n_restored[FIDELITY_EQUIVALENT]);
    json_add_number(document, "present", tally->n_present);
    json_add_number(document, "failed", tally->n_failed);
    return json_print(document, error);
}

static bool deodex_root(Command *command, Error *error) {
    CLEANUP(shelf_free) Shelf shelf = {.system = command_system_at(command, command->operands[0], error)};
    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    Tally tally = {.files = json_add_array(document, "files")};
    TreeRequest request = {&shelf, command->values[OPTION_OUTPUT], command->jobs, on_result, &tally};

    if (!shelf.system || !shelf_add_root(&shelf, error) || !deodex_tree(&request, error))
        return false;
    if (tally.n_failed)
        command->status = ERROR_INPUT;
    return show_tally(command, document, &tally, error);
}

static bool run(Command *command, Error *error) {
    const char *output = command->values[OPTION_OUTPUT];
    struct stat status;

    if (!output || !*output)
        return error_usage(error, "deodex needs -o OUT: it never changes its input");
    bool is_root = stat(command->operands[0], &status) == 0 && S_ISDIR(status.st_mode);
    return is_root ? deodex_root(command, error) : deodex_file(command, error);
}

const Verb deodex_verb = {
    .name = "deodex",
    .synopsis = "FILE -o OUT | ROOT -o NEWROOT",
    .summary = "get the DEX back out of an ODEX or OAT file, or out of all in a root",
    .details =
        "Says whether each result is the exact original or equivalent to it, and exits 1 if an instruction\n"
        "cannot be restored. The boot files are looked for in --root, else around FILE.",
    .example = "dexoptctl deodex rom/system/framework/services.odex -o services.dex",
    .min_operands = 1,
    .max_operands = 1,
    .options = {[OPTION_OUTPUT] = {"output", 'o', "OUT",
                                   "a DEX, a folder, a .jar, .apk or .zip, or the new root"}},
    .run = run,
};
