/* dexoptctl list, and dexlist. */
#include "optimizer/dump/list.h"
#include "cli/inspected.h"
#include "cli/json.h"

enum { METHOD };
enum { DEXLIST_FAILURE = 255 };

static void add_method(Json *methods, const ListedMethod *method) {
    Json *item = json_add_object(methods, NULL);

    json_add_number(item, "offset", method->offset);
    json_add_number(item, "size", method->size);
    json_add_text(item, "class", method->class_name);
    json_add_text(item, "name", method->name);
    json_add_text(item, "proto", method->proto);
    json_add_text(item, "source_file", method->source_file);
    json_add_signed(item, "line", method->line);
}

static Json *add_file(Json *files, const char *name) {
    Json *item = json_add_object(files, NULL);

    json_add_text(item, "file", name);
    return item;
}

static bool list_dex(const Command *command, Printer *out, Json *files, const char *name, const Dex *dex,
                     Error *error) {
    CLEANUP(method_list_free) MethodList list = {dex, .only = command->values[METHOD]};
    Json *methods = command->json ? json_add_array(add_file(files, name), "methods") : NULL;

    if (!command->json)
        print(out, "#%s\n", name);
    for (ListedMethod method; !printer_failed(out) && method_list_next(&list, &method);) {
        if (command->json)
            add_method(methods, &method);
        else
            print_listed_method(out, &method);
    }
    return !list.lacks_memory || error_no_memory(error);
}

static bool list_file(Command *command, Printer *out, Json *files, const char *name, Error *error) {
    CLEANUP(inspected_free) Inspected file = {0};

    if (!inspected_open(&file, command, name, error) || !inspected_load(&file, command, false, error))
        return file.lacks_code;
    for (size_t i = 0; i < inspected_dex_count(&file); i++)
        if (!list_dex(command, out, files, inspected_dex_name(&file, i), inspected_dex(&file, i), error))
            return false;
    return true;
}

static bool run_list(Command *command, Error *error) {
    CLEANUP(printer_free) Printer out = standard_printer();
    AUTO_JSON Json *document = command->json ? json_new() : NULL;
    Json *files = json_add_array(document, "files");

    if (command->values[METHOD] && !strchr(command->values[METHOD], '.'))
        return error_usage(error, "--method needs PACKAGE.CLASS.METHOD, not '%s'", command->values[METHOD]);
    for (size_t i = 0; i < command->n_operands; i++) {
        if (!list_file(command, &out, files, command->operands[i], error)) {
            if (error->kind == ERROR_USAGE)
                return false;
            json_add_error(add_file(files, command->operands[i]), error);
            print_message("%s", error->message);
            command->status = acts_as_classic_tool(command) ? (ErrorKind)DEXLIST_FAILURE : ERROR_INPUT;
        }
        if (!printer_flush(&out, error))
            return false;
    }
    return !command->json || json_print(document, error);
}

const Verb list_verb = {
    .name = "list",
    .synopsis = "[--method NAME] FILE...",
    .summary = "list the methods that have code, as dexlist does",
    .details = "Columns: offset, size in bytes, class, name, prototype, source file, first line.",
    .example = "dexoptctl list --method java.lang.String.indexOf core.odex",
    .program = "dexlist",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .options = {[METHOD] = {"method", 'm', "NAME", "only the overloads of PACKAGE.CLASS.METHOD"}},
    .run = run_list,
};
