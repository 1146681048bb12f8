/* Android's dexopt: the same three command lines and exit statuses. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "base/io.h"
#include "base/pages.h"
#include "base/text.h"
#include "cli/drop-in.h"
#include "conf/release.h"

enum { EXIT_USAGE = 1, EXIT_FAILED = 255 };

/* The FLAGS word of --dex. */
enum {
    BIT_QUICKEN = 0x01,
    BIT_QUICKEN_ALL = 0x02,
    BIT_VERIFY = 0x04,
    BIT_VERIFY_ALL = 0x08,
    BIT_BOOT_ELEMENT = 0x10,
    BIT_REGISTER_MAPS = 0x20,
    BIT_UNIPROCESSOR = 0x40,
    BIT_MULTIPROCESSOR = 0x80,
};

typedef struct Form {
    const char *name, *synopsis;
    int n_words;
    bool takes_more;
    bool (*run)(DropIn *drop_in, char **words, Error *error);
} Form;

/* A C literal, signed or not: the VM prints times and checksums as signed. */
static bool parse_word(const char *text, const char *what, uint32_t *value, Error *error) {
    char *end;
    long long number = strtoll(text, &end, 0);

    *value = (uint32_t)number;
    return (end > text && !*end && number >= INT32_MIN && number <= UINT32_MAX) ||
           error_usage(error, "%s is '%s', which is no 32-bit number", what, text);
}

static bool check_output(int fd, uint64_t *size, Error *error) {
    struct stat status;

    if (fstat(fd, &status) < 0)
        return error_from_errno(error, errno, "output descriptor %d", fd);
    *size = (uint64_t)status.st_size;
    if (!S_ISREG(status.st_mode) || (fcntl(fd, F_GETFL) & (O_ACCMODE | O_APPEND)) != O_RDWR)
        return error_usage(error, "descriptor %d is not a file that is open for reading and writing", fd);
    return true;
}

static bool open_from_environment(DropIn *drop_in, const char *options, Error *error) {
    const char *bootclasspath = getenv("BOOTCLASSPATH");

    if (!bootclasspath)
        return error_usage(error, "BOOTCLASSPATH is not set");
    if (!drop_in_open(drop_in, bootclasspath, error))
        return false;
    drop_in_set_flags(drop_in, options);
    return true;
}

static bool run_zip(DropIn *drop_in, char **words, Error *error) {
    uint32_t zip_fd, output_fd;
    uint64_t size = 0;

    if (!parse_word(words[0], "ZIP_FD", &zip_fd, error) ||
        !parse_word(words[1], "OUT_FD", &output_fd, error) || !check_output((int)output_fd, &size, error))
        return false;
    if (fcntl((int)zip_fd, F_GETFD) < 0) /* before one of our own files takes that number */
        return error_from_errno(error, errno, "input descriptor %s", words[0]);
    if (size)
        return error_usage(error, "the output file is not empty");
    return open_from_environment(drop_in, words[3], error) &&
           drop_in_convert(drop_in, (int)zip_fd, (int)output_fd, words[2], error);
}

static bool run_preopt(DropIn *drop_in, char **words, Error *error) {
    CLEANUP(operand_free) NamedFile zip = NAMED_FILE_NONE;
    CLEANUP(new_file_close) NewFile output = NEW_FILE_NONE;
    const System *system = &drop_in->system;

    if (!open_from_environment(drop_in, words[2], error))
        return false;
    if (system->target.profile.lacks_preopt)
        return error_usage(error, "the dexopt of Android %s has no --preopt", system->release);
    if (!strstr(words[2], "u=y") && !strstr(words[2], "u=n"))
        return error_usage(error, "the options must hold u=y or u=n: is the target a uniprocessor?");
    output.keep = operand_open(&zip, &system->root, words[0], error) &&
                  new_file_create(&output, &system->root, words[1], 0666, error) &&
                  drop_in_convert(drop_in, zip.fd, output.fd, drop_in_name(&zip, words[0]), error);
    return output.keep;
}

static void set_flags_from_bits(Target *target, uint32_t bits) {
    Flags *flags = &target->flags;

    flags->verify = !(bits & BIT_VERIFY) ? VERIFY_NONE : bits & BIT_VERIFY_ALL ? VERIFY_ALL : VERIFY_APPS;
    flags->quicken = !(bits & BIT_QUICKEN)    ? QUICKEN_NONE
                     : bits & BIT_QUICKEN_ALL ? QUICKEN_ALL
                                              : QUICKEN_VERIFIED;
    flags->register_maps = bits & BIT_REGISTER_MAPS;
    if (bits & (BIT_UNIPROCESSOR | BIT_MULTIPROCESSOR) && !target->profile.ignores_processor_option)
        flags->uniprocessor = !(bits & BIT_MULTIPROCESSOR);
}

static bool optimize_in_place(int fd, uint32_t dex_size, OptimizeRequest *request, Error *error) {
    CLEANUP(draft_free) Draft draft = {0};
    CLEANUP(report_free) Report report = {0};
    uint64_t file_size = 0;

    if (!check_output(fd, &file_size, error))
        return false;
    if (request->dex_offset < ODEX_HEADER_SIZE || (uint64_t)request->dex_offset + dex_size > file_size)
        return error_usage(error, "the DEX must lie inside the file, after its first %d bytes",
                           ODEX_HEADER_SIZE);
    if (dex_size < DEX_HEADER_SIZE || dex_size > MAX_DEX_SIZE || file_size > INT32_MAX)
        return error_refuse(error, "a DEX has %d to %zu bytes, in a file below 2 GiB", DEX_HEADER_SIZE,
                            MAX_DEX_SIZE);
    request->file_size = (uint32_t)file_size;
    draft.dex = pages_new(dex_size);
    if (!draft.dex.data)
        return error_no_memory(error);
    if (!read_exactly(fd, draft.dex.data, dex_size, request->dex_offset))
        return error_from_errno(error, errno, "read the DEX");
    return input_check(&draft.input, draft.dex, request->target, request->n_threads, error) &&
           optimize(&draft.input, request, &draft.output, &report, error) &&
           output_write_in_place(fd, &draft.output, request, error);
}

static bool open_with_elements(DropIn *drop_in, char **elements, Error *error) {
    CLEANUP(buffer_free) Buffer joined = {0};

    while (*elements)
        buffer_printf(&joined, "%s:", *elements++);
    const char *bootclasspath = buffer_string(&joined);
    return joined.failed ? error_no_memory(error) : drop_in_open(drop_in, bootclasspath, error);
}

/* At a first boot no ODEX tells the number yet, and after an update the cache still tells the old one. */
static bool takes_word_of_vm(const System *system) {
    Origin origin = system->origins[FACT_VM_BUILD];
    bool builds_core_library = system->boot_classpath.count == 0;

    return origin.kind == FROM_DEFAULT ||
           (origin.kind == FROM_ROOT && builds_core_library && text_starts_with(origin.detail, CACHE_FOLDER));
}

static bool accept_vm_build(System *system, uint32_t vm_build, Error *error) {
    Profile *profile = &system->target.profile;

    if (takes_word_of_vm(system) && release_has_vm_build(profile_for_sdk(system->sdk, NULL), vm_build))
        profile_set_vm_build(profile, vm_build);
    return vm_build == profile->vm_build ||
           error_usage(error,
                       "the VM has build %u, but this system (Android %s) has %u: set release or vm_build in "
                       "dexoptd.conf",
                       vm_build, system->release, profile->vm_build);
}

static bool run_dex(DropIn *drop_in, char **words, Error *error) {
    enum { BUILD, FD, OFFSET, LENGTH, NAME, TIME, CHECKSUM, FLAGS, N_WORDS };
    static const char *const names[N_WORDS] = {"BUILD", "FD",   "OFFSET",   "LENGTH",
                                               NULL,    "TIME", "CHECKSUM", "FLAGS"};
    uint32_t numbers[N_WORDS];
    OptimizeRequest request;

    for (size_t i = 0; i < N_WORDS; i++)
        if (i != NAME && !parse_word(words[i], names[i], &numbers[i], error))
            return false;
    if (!open_with_elements(drop_in, words + N_WORDS, error) ||
        !accept_vm_build(&drop_in->system, numbers[BUILD], error))
        return false;
    set_flags_from_bits(&drop_in->system.target, numbers[FLAGS]);
    if (!drop_in_prepare(drop_in, numbers[FLAGS] & BIT_BOOT_ELEMENT, &request, error))
        return false;
    request.source = (SourceStamp){numbers[TIME], numbers[CHECKSUM]};
    request.dex_offset = numbers[OFFSET];
    return optimize_in_place((int)numbers[FD], numbers[LENGTH], &request, error) ||
           error_prefix(error, "%s", words[NAME]);
}

static const Form forms[] = {
    {"--zip", "ZIP_FD OUT_FD NAME OPTIONS", 4, false, run_zip},
    {"--preopt", "ZIP OUT OPTIONS", 3, false, run_preopt},
    {"--dex", "BUILD FD OFFSET LENGTH NAME TIME CHECKSUM FLAGS [BOOT_ELEMENT...]", 8, true, run_dex},
};

static int print_usage(void) {
    for (size_t i = 0; i < ARRAY_SIZE(forms); i++)
        fprintf(stderr, "%6s dexopt %s %s\n", i ? "" : "Usage:", forms[i].name, forms[i].synopsis);
    fputs("\nThis is " PACKAGE_STRING
          " in place of Android's dexopt, for the VM, installd and build scripts.\n"
          "By hand, use 'dexoptctl optimize'.\n",
          stderr);
    return EXIT_USAGE;
}

static int run_form(const Form *form, int n_words, char **words) {
    CLEANUP(drop_in_free) DropIn drop_in = DROP_IN_NONE;
    Error error = {0};

    if (n_words < form->n_words || (n_words > form->n_words && !form->takes_more))
        error_set(&error, ERROR_USAGE, "wrong number of arguments: %s %s", form->name, form->synopsis);
    else if (form->run(&drop_in, words, &error))
        return EXIT_SUCCESS;
    drop_in_log(error.message);
    bool is_unknown_form = form->run == run_preopt && drop_in.system.target.profile.lacks_preopt;
    return is_unknown_form ? print_usage() : EXIT_FAILED;
}

int main(int argc, char **argv) {
    pages_prefer_huge();
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; argc > 1 && i < ARRAY_SIZE(forms); i++)
        if (text_equal(argv[1], forms[i].name))
            return run_form(&forms[i], argc - 2, argv + 2);
    return print_usage();
}
