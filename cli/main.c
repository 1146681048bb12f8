/* dexoptctl, and the programs that are one of its verbs under another name. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>

#include "base/pages.h"
#include "cli/arguments.h"
#include "cli/help.h"
#include "cli/json.h"

static bool run(Command *command, Error *error) {
    if (command->wants_version)
        printf("%s (" PACKAGE_NAME ") " PACKAGE_VERSION "\n", command->program);
    else if (command->wants_help)
        help_print(command);
    else
        return command->verb->run(command, error);
    return true;
}

static bool flush_output(Error *error) {
    if (fflush(stdout) != 0)
        return error_from_errno(error, errno, "write to standard output");
    return !ferror(stdout) || error_system(error, "write to standard output: some of it was lost");
}

static int fail(const Command *command, const Error *error) {
    if (command->json && !json_was_printed()) {
        AUTO_JSON Json *document = json_new();
        json_add_error(document, error);
        json_print(document, &(Error){0});
    }
    print_message("%s", error->message);
    return (int)error->kind;
}

int main(int argc, char **argv) {
    CLEANUP(command_free) Command command;
    Error error = {0};

    pages_prefer_huge();
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then a failed write, which is cleaned up */
    if (!arguments_parse(&command, argc, argv, &error)) {
        int status = fail(&command, &error);
        help_point_to(&command);
        return status;
    }
    if (!run(&command, &error) || !flush_output(&error))
        return fail(&command, &error);
    return (int)command.status;
}
