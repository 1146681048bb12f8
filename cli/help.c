#include "cli/help.h"

#include "base/text.h"
#include "cli/arguments.h"

enum { HELP_COLUMN = 32 };

/* Ends a line of which `width` columns are used. */
static void print_beside(int width, const char *text) {
    if (width > HELP_COLUMN - 2) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", text);
}

static void print_option(const Option *option) {
    int width =
        option->letter ? printf("  -%c%s", option->letter, option->name ? ", " : "") : printf("      ");

    if (option->name)
        width += printf("--%s", option->name);
    if (option->value)
        width += printf(" %s", option->value);
    print_beside(width, option->help);
}

static bool verb_has_letter(const Verb *verb, char letter) {
    for (size_t i = 0; verb && i < MAX_VERB_OPTIONS; i++)
        if (verb->options[i].letter == letter)
            return true;
    return false;
}

static void print_common_options(const Verb *verb) {
    puts("\nOptions of every command, before or after the operands:");
    for (const Option *option = common_options; option_exists(option); option++) {
        Option shown = *option;
        if (verb_has_letter(verb, shown.letter))
            shown.letter = 0;
        print_option(&shown);
    }
}

static void print_overview(void) {
    puts("Usage: dexoptctl COMMAND [OPTION...] [OPERAND...]\n"
         "Make, check and look inside the optimized code of an Android system.");
    for (const VerbGroup *const *group = verb_groups; *group; group++) {
        printf("\n%s:\n", (*group)->title);
        for (const Verb *const *verb = (*group)->verbs; *verb; verb++)
            print_beside(printf("  %s %s", (*verb)->name, (*verb)->synopsis), (*verb)->summary);
    }
    print_common_options(NULL);
    puts("\nExit status: 0 done, 1 input refused or faults found, 2 wrong usage or configuration,\n"
         "3 trouble outside the input. 'dexoptctl COMMAND --help' gives an example of each command.");
}

/* "dexoptctl dump", or "dexdump". */
static void print_invocation(FILE *stream, const Command *command) {
    fputs(command->program, stream);
    if (command->verb && text_equal(command->program, "dexoptctl"))
        fprintf(stream, " %s", command->verb->name);
}

static void print_verb(const Command *command) {
    const Verb *verb = command->verb;

    fputs("Usage: ", stdout);
    print_invocation(stdout, command);
    printf(" %s\n  %s\n", verb->synopsis, verb->summary);
    if (verb->details)
        printf("\n%s\n", verb->details);
    if (option_exists(verb->options))
        puts("\nOptions:");
    for (size_t i = 0; i < MAX_VERB_OPTIONS; i++)
        if (option_exists(&verb->options[i]))
            print_option(&verb->options[i]);
    print_common_options(verb);
    printf("\nExample:\n  %s\n", verb->example);
}

void help_print(const Command *command) {
    if (command->verb)
        print_verb(command);
    else
        print_overview();
}

void help_point_to(const Command *command) {
    fputs("Try '", stderr);
    print_invocation(stderr, command);
    fputs(" --help'.\n", stderr);
}
