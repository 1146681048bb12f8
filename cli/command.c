#include "cli/command.h"

#include <errno.h>
#include <stdarg.h>

#include "base/text.h"

const Settings *command_settings(Command *command, Error *error) {
    if (!command->has_settings)
        command->has_settings = settings_load(&command->settings, command->config, error);
    return command->has_settings ? &command->settings : NULL;
}

const System *command_system(Command *command, Error *error) {
    if (command->system.root.fd >= 0)
        return &command->system;
    const Settings *settings = command_settings(command, error);
    if (!settings || !system_open(&command->system, &command->system_options, settings, error))
        return NULL;
    return &command->system;
}

static bool same_file(const char *first, const char *second) {
    struct stat a, b;

    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

const System *command_system_at(Command *command, const char *root, Error *error) {
    const char *option = command->system_options.root;

    if (option && !text_equal(option, root) && !same_file(option, root)) {
        error_set(error, ERROR_USAGE, "two roots are named: %s, and %s by --root", root, option);
        return NULL;
    }
    command->system_options.root = root;
    return command_system(command, error);
}

const char *command_socket(Command *command, Error *error) {
    if (command->socket)
        return command->socket;
    const Settings *settings = command_settings(command, error);
    return settings ? settings->daemon.socket : NULL;
}

void command_free(Command *command) {
    free((void *)command->operands);
    system_free(&command->system);
    settings_free(&command->settings);
}

void print_message(const char *format, ...) {
    char raw[4 * KIB], escaped[sizeof raw];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_escape(escaped, sizeof escaped, raw);
    fflush(stdout);
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, escaped);
}
