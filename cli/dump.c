/* dexoptctl dump, and dexdump. */
#include "optimizer/dump/dump.h"
#include "base/text.h"
#include "cli/restoring.h"

enum { CHECKSUM, DISASSEMBLE, FILE_HEADERS, CLASS_HEADERS, IGNORE, LAYOUT, MAPS, TEMPORARY, RESOLVE };

static void warn_of_instruction(void *context, const Dex *dex, uint32_t method, uint32_t address) {
    const Inspected *file = context;
    char text[KIB];

    print_message("%s: %s: the instruction at 0x%04x is unassigned or cut short", file->name,
                  dex_member_text(dex, DEX_METHODS, method, text, sizeof text), address);
}

/* The structural check clears such flags, and Dalvik's dexdump then finds the checksum wrong. */
static bool check_class_flags(const Inspected *file, Error *error) {
    Bytes dex = file->input.dex.bytes;

    return file->kind != FILE_DEX || load_u32(dex.data + DEX_CHECKSUM_AT) == dex_compute_checksum(dex) ||
           error_refuse(error,
                        "%s: a class has flags that no DEX may have, as when it was cut out of an ODEX "
                        "(-i shows it without them)",
                        file->name);
}

/* For --resolve. A file that cannot be restored is dumped all the same, with a warning. */
static Dex *restore(Command *command, const Inspected *file, Restored *restored) {
    CLEANUP(surroundings_free) Surroundings around = SURROUNDINGS_NONE;
    Error error;

    if (!inspected_restore(file, command, &around, restored, &error)) {
        print_message("%s", error.message);
        return NULL;
    }
    if (restored->caveat.kind)
        print_message("%s: %s", file->name, restored->caveat.message);

    Dex *copies = calloc(restored->count, sizeof *copies);
    for (size_t i = 0; copies && i < restored->count; i++)
        copies[i] = restored->dex_files[i].dex;
    return copies;
}

static bool dump_file(Command *command, Printer *out, const char *name, DumpOptions options, Error *error) {
    CLEANUP(inspected_free) Inspected file = {.refuses_037 = true};
    CLEANUP(restored_free) Restored restored = {0};
    AUTO_FREE Dex *copies = NULL;

    if (!inspected_open(&file, command, name, error) ||
        !inspected_load(&file, command, command->values[IGNORE], error) ||
        (!command->values[IGNORE] && !check_class_flags(&file, error)))
        return false;

    if (options.resolve && (file.kind == FILE_ODEX || file.kind == FILE_OAT))
        options.restored = copies = restore(command, &file, &restored);
    options.on_bad_instruction = warn_of_instruction;
    options.context = &file;
    if (command->values[CHECKSUM])
        print_literal(out, file.kind == FILE_OAT ? "Structure verified (OAT has no checksum of its bytes)\n"
                                                 : "Checksum verified\n");
    else if (file.kind == FILE_OAT)
        dump_oat(out, name, &file.oat, &options);
    else if (file.kind == FILE_ODEX)
        dump_odex(out, name, &file.odex, &options);
    else
        dump_dex(out, name, &file.input.dex, &options);
    return true;
}

static bool read_options(const Command *command, DumpOptions *options, Error *error) {
    const char *const *values = command->values;
    const char *layout = values[LAYOUT] ?: "plain";

    *options = (DumpOptions){.disassemble = values[DISASSEMBLE] || values[RESOLVE],
                             .file_headers = values[FILE_HEADERS],
                             .class_headers = values[CLASS_HEADERS],
                             .register_maps = values[MAPS],
                             .xml = text_equal(layout, "xml"),
                             .resolve = values[RESOLVE]};
    if (!options->xml && !text_equal(layout, "plain"))
        return error_usage(error, "-l takes plain or xml, not '%s'", layout);
    if (values[CHECKSUM] && values[IGNORE])
        return error_usage(error, "-c checks the checksums that -i ignores: give only one of them");
    return !command->json || error_usage(error, "dump has no JSON form: use -l xml, or info, list or deps");
}

static bool run_dump(Command *command, Error *error) {
    CLEANUP(printer_free) Printer out = standard_printer();
    DumpOptions options;

    if (!read_options(command, &options, error))
        return false;
    for (size_t i = 0; i < command->n_operands; i++) {
        if (!options.xml)
            print(&out, "Processing '%s'...\n", command->operands[i]);
        if (!printer_flush(&out, error))
            return false;
        if (dump_file(command, &out, command->operands[i], options, error))
            continue;
        if (error->kind == ERROR_USAGE)
            return false;
        print_message("%s", error->message);
        command->status = ERROR_INPUT;
    }
    return printer_flush(&out, error);
}

const Verb dump_verb = {
    .name = "dump",
    .synopsis = "[-cdfhim] [-l plain|xml] FILE...",
    .summary = "print classes and code, as Dalvik's dexdump does",
    .details = "FILE is a DEX, an archive with classes.dex, an ODEX or an OAT file.",
    .example = "dexoptctl dump --resolve --root rom rom/system/framework/am.odex",
    .program = "dexdump",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .options =
        {
            [CHECKSUM] = {NULL, 'c', NULL, "only verify the checksums"},
            [DISASSEMBLE] = {NULL, 'd', NULL, "disassemble the code"},
            [FILE_HEADERS] = {NULL, 'f', NULL, "show the file's headers"},
            [CLASS_HEADERS] = {NULL, 'h', NULL, "show each class_def as numbers"},
            [IGNORE] = {NULL, 'i', NULL, "go on after a bad checksum in an ODEX"},
            [LAYOUT] = {NULL, 'l', "LAYOUT", "plain, or xml for the public API"},
            [MAPS] = {NULL, 'm', NULL, "show only the register maps"},
            [TEMPORARY] = {NULL, 't', "FILE", "accepted and ignored: no temporary file is needed"},
            [RESOLVE] = {"resolve", 0, NULL, "as -d, with the member behind each offset and slot"},
        },
    .run = run_dump,
};
