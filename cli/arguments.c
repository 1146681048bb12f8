#include "cli/arguments.h"

#include <getopt.h>

#include "base/parallel.h"
#include "base/text.h"

typedef enum CommonOption {
    COMMON_ROOT,
    COMMON_RELEASE,
    COMMON_ARCH,
    COMMON_FLAGS,
    COMMON_BOOTCLASSPATH,
    COMMON_JOBS,
    COMMON_CONFIG,
    COMMON_SOCKET,
    COMMON_JSON,
    COMMON_HELP,
    COMMON_VERSION,
    N_COMMON_OPTIONS,
} CommonOption;

const Option common_options[N_COMMON_OPTIONS + 1] = {
    [COMMON_ROOT] = {"root", 0, "DIR", "the folder that stands for the device's /"},
    [COMMON_RELEASE] = {"release", 0, "VERSION", "the Android release, 2.2 to 4.4.4"},
    [COMMON_ARCH] = {"arch", 0, "ARCH", "arm, x86 or mips"},
    [COMMON_FLAGS] = {"flags", 0, "FLAGS", "dexopt's flags, such as v=a,o=v,m=y,u=n"},
    [COMMON_BOOTCLASSPATH] = {"bootclasspath", 0, "A:B", "the boot jars, as device paths"},
    [COMMON_JOBS] = {"jobs", 0, "N", "threads to use (default: one for each processor)"},
    [COMMON_CONFIG] = {"config", 0, "FILE", "the configuration file"},
    [COMMON_SOCKET] = {"socket", 0, "PATH", "the daemon's control socket"},
    [COMMON_JSON] = {"json", 0, NULL, "print the result as JSON"},
    [COMMON_HELP] = {"help", 'h', NULL, "show help"},
    [COMMON_VERSION] = {"version", 0, NULL, "show the version"},
};

const VerbGroup *const verb_groups[] = {&build_verbs, &cache_verbs, &daemon_verbs, &inspect_verbs, NULL};

/* Options are numbered with the verb's first. For a long one, getopt_long returns LONG_OPTION + its number.
 */
enum { N_OPTIONS = MAX_VERB_OPTIONS + N_COMMON_OPTIONS, OPERAND = 1, LONG_OPTION = 256 };

typedef struct Syntax {
    Option options[N_OPTIONS];
    struct option names[N_OPTIONS + 1];
    char letters[sizeof "-:" + 2 * N_OPTIONS];
} Syntax;

static const Verb *find_verb(const char *name, bool as_program) {
    for (const VerbGroup *const *group = verb_groups; *group; group++) {
        for (const Verb *const *verb = (*group)->verbs; *verb; verb++) {
            const char *candidate = as_program ? (*verb)->program : (*verb)->name;
            if (candidate && text_equal(candidate, name))
                return *verb;
        }
    }
    return NULL;
}

static bool is_followed_by_value(const char *word) {
    for (const Option *option = common_options; option_exists(option); option++)
        if (text_starts_with(word, "--") && text_equal(word + 2, option->name))
            return option->value;
    return false;
}

/* The first word from `at` on that is neither an option nor the value of a common one; NULL if none. */
static char **next_plain_word(char **at) {
    for (; *at && (*at)[0] == '-'; at++)
        if (is_followed_by_value(*at) && at[1])
            at++;
    return *at ? at : NULL;
}

/* Counts in `n_naming` the plain words that named the verb: "optimize", or "help optimize". */
static bool choose_verb(Command *command, char **argv, size_t *n_naming, Error *error) {
    command->verb = find_verb(basename(argv[0]), true);
    command->program = command->verb ? command->verb->program : "dexoptctl";
    char **word = command->verb ? NULL : next_plain_word(argv + 1);

    if (word && text_equal(*word, "help")) {
        command->wants_help = true;
        ++*n_naming;
        word = next_plain_word(word + 1);
    }
    if (!word)
        return true;
    ++*n_naming;
    command->verb = find_verb(*word, false);
    return command->verb || error_usage(error, "unknown command '%s'", *word);
}

static void syntax_init(Syntax *syntax, const Verb *verb) {
    *syntax = (Syntax){.letters = "-:"}; /* operands come in order, and getopt prints nothing */
    if (verb)
        memcpy(syntax->options, verb->options, sizeof verb->options);
    memcpy(syntax->options + MAX_VERB_OPTIONS, common_options, N_COMMON_OPTIONS * sizeof(Option));

    struct option *name = syntax->names;
    char *letter = strchr(syntax->letters, '\0');
    for (int number = 0; number < N_OPTIONS; number++) {
        const Option *option = &syntax->options[number];
        int argument = option->value ? required_argument : no_argument;
        if (option->name)
            *name++ = (struct option){option->name, argument, NULL, LONG_OPTION + number};
        if (option->letter)
            *letter++ = option->letter;
        if (option->letter && option->value)
            *letter++ = ':';
    }
}

static int option_number(const Syntax *syntax, int code) {
    int number = code >= LONG_OPTION ? code - LONG_OPTION : 0;

    while (code < LONG_OPTION && syntax->options[number].letter != code)
        number++;
    return number;
}

static bool refuse_option(int code, const char *word, Error *error) {
    if (code == ':')
        return error_usage(error, "%s needs a value", word);
    if (optopt >= LONG_OPTION)
        return error_usage(error, "%.*s takes no value", (int)strcspn(word, "="), word);
    if (optopt)
        return error_usage(error, "unknown option -%c", optopt);
    return error_usage(error, "unknown option %s", word);
}

static bool read_words(Command *command, int argc, char **argv, const char *values[N_OPTIONS], Error *error) {
    Syntax syntax;

    syntax_init(&syntax, command->verb);
    for (int code; (code = getopt_long(argc, argv, syntax.letters, syntax.names, NULL)) != -1;) {
        if (code == '?' || code == ':')
            return refuse_option(code, argv[optind - 1], error);
        if (code == OPERAND)
            command->operands[command->n_operands++] = optarg;
        else
            values[option_number(&syntax, code)] = optarg ? optarg : "";
    }
    while (optind < argc)
        command->operands[command->n_operands++] = argv[optind++];
    return true;
}

static bool parse_jobs(const char *text, unsigned *jobs, Error *error) {
    char *end;
    long number = strtol(text, &end, 10);

    if (*end || number < 1)
        return error_usage(error, "--jobs needs a number of 1 or more, not '%s'", text);
    *jobs = (unsigned)MIN(number, PARALLEL_MAX_THREADS);
    return true;
}

static bool take_common_options(Command *command, const char *const *values, Error *error) {
    command->system_options = (SystemOptions){
        .root = values[COMMON_ROOT],
        .release = values[COMMON_RELEASE],
        .arch = values[COMMON_ARCH],
        .flags = values[COMMON_FLAGS],
        .bootclasspath = values[COMMON_BOOTCLASSPATH],
    };
    command->config = values[COMMON_CONFIG];
    command->socket = values[COMMON_SOCKET];
    command->json = values[COMMON_JSON];
    command->wants_help = command->wants_help || values[COMMON_HELP];
    command->wants_version = values[COMMON_VERSION];
    if (values[COMMON_JOBS])
        return parse_jobs(values[COMMON_JOBS], &command->jobs, error);
    command->jobs = parallel_processors();
    return true;
}

static bool check_operands(const Command *command, Error *error) {
    const Verb *verb = command->verb;

    if (!verb)
        return error_usage(error, "a command is needed");
    if (command->n_operands < verb->min_operands)
        return error_usage(error, "an operand is missing: %s %s", verb->name, verb->synopsis);
    if (command->n_operands > verb->max_operands)
        return error_usage(error, "one operand too many: '%s'", command->operands[verb->max_operands]);
    return true;
}

bool arguments_parse(Command *command, int argc, char **argv, Error *error) {
    const char *values[N_OPTIONS] = {0};
    size_t n_naming = 0;

    *command = (Command){.program = "dexoptctl", .system = SYSTEM_NONE};
    if (argc < 1)
        return check_operands(command, error);
    command->operands = calloc((size_t)argc, sizeof *command->operands);
    if (!command->operands)
        return error_no_memory(error);
    if (!choose_verb(command, argv, &n_naming, error) || !read_words(command, argc, argv, values, error))
        return false;

    command->n_operands -= MIN(n_naming, command->n_operands);
    memmove(command->operands, command->operands + n_naming, command->n_operands * sizeof *command->operands);
    memcpy(command->values, values, sizeof command->values);
    if (!take_common_options(command, values + MAX_VERB_OPTIONS, error))
        return false;
    return command->wants_help || command->wants_version || check_operands(command, error);
}
