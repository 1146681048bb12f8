/* dexoptctl info */
#include "cli/info.h"

#include "cli/info-root.h"

static bool describe(Sheet sheet, Inspected *file, Command *command, Error *error) {
    static const char *const kinds[] = {[FILE_DEX] = "dex",
                                        [FILE_ARCHIVE] = "archive",
                                        [FILE_ODEX] = "odex",
                                        [FILE_OAT] = "oat",
                                        [FILE_IMAGE] = "image"};

    sheet_text(sheet, "file", file->name);
    sheet_text(sheet, "kind", kinds[file->kind]);
    sheet_number(sheet, "size", (int64_t)file->file.size);
    switch (file->kind) {
    case FILE_DEX:
        return info_dex(sheet, file, error);
    case FILE_ARCHIVE:
        return info_archive(sheet, file, error);
    case FILE_ODEX:
        return info_odex(sheet, file, &command->system, error);
    case FILE_OAT:
        return info_oat(sheet, file, &command->system, error);
    default:
        return info_image(sheet, file, error);
    }
}

static bool run_info(Command *command, Error *error) {
    const char *name = command->operands[0];
    struct stat status;
    if (stat(name, &status) == 0 && S_ISDIR(status.st_mode))
        return info_root(command, name, error);

    CLEANUP(inspected_free) Inspected file = {0};
    CLEANUP(table_free) Table table = {.n_columns = 2};
    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    if (!inspected_open(&file, command, name, error))
        return false;
    if (!describe((Sheet){document, .table = command->json ? NULL : &table}, &file, command, error))
        return error_prefix(error, "%s", name);
    return command->json ? json_print(document, error) : table_print(&table, error);
}

const Verb info_verb = {
    .name = "info",
    .synopsis = "FILE | ROOT",
    .summary = "a file or a system at a glance",
    .details =
        "FILE is a DEX, an archive, an ODEX, an OAT file or a boot image. With a root, an ODEX or OAT file is\n"
        "also tested for freshness. A folder is taken as a root, and what is known of its system is shown.",
    .example = "dexoptctl info --root rom rom/system/framework/services.odex",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_info,
};
