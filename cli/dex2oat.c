/* Android 5.1's dex2oat, for the two filters that make no machine code. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "base/io.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cache/art/convert.h"
#include "cache/operand.h"
#include "cache/staged.h"
#include "cli/dex2oat-options.h"

enum { OUTPUT_MODE = 0644 };

typedef struct Run {
    Dex2oatOptions options;
    Settings settings;
    System system;
    ArtBoot boot;
    char image_location[PATH_MAX]; /* as it is recorded */
    ArtDraft draft;
    Converted converted;
} Run;

static void run_free(Run *run) {
    report_free(&run->converted.report);
    art_draft_free(&run->draft);
    art_boot_free(&run->boot);
    system_free(&run->system);
    settings_free(&run->settings);
    dex2oat_options_free(&run->options);
}

/* A build names its image by a relative path, which is one on this machine. */
static bool open_image_nearby(Run *run, ImageChoice choice, Error *error) {
    CLEANUP(root_free) Root folder = ROOT_NONE;
    const char *base = basename(choice.location);
    char path[PATH_MAX], name[NAME_MAX + 2];

    snprintf(path, sizeof path, "./%.*s", (int)(base - choice.location), choice.location);
    snprintf(name, sizeof name, "/%s", base);
    art_shipped_path(choice.location, choice.isa, run->image_location);
    return root_init(&folder, path, error) &&
           art_boot_open(&run->boot, &folder, (ImageChoice){name, choice.isa, true}, error);
}

/* The image says which release this is, so the root needs no build.prop. */
static bool open_boot(Run *run, Error *error) {
    const Dex2oatOptions *options = &run->options;
    const char *android_root = options->android_root ? options->android_root : getenv("ANDROID_ROOT");
    char location[PATH_MAX];

    if ((options->isa && !oat_machine(options->isa, error)) || !settings_load(&run->settings, NULL, error) ||
        !system_open(&run->system, &(SystemOptions){.release = "5.1", .arch = options->isa}, &run->settings,
                     error))
        return false;
    snprintf(location, sizeof location, "%s/framework/boot.art", android_root ? android_root : "/system");
    ImageChoice choice = {options->boot_image ? options->boot_image : location, run->system.isa,
                          options->shipped_image_only};
    return *choice.location == '/' ? art_boot_open(&run->boot, &run->system.root, choice, error)
                                   : open_image_nearby(run, choice, error);
}

static bool add_source(Run *run, int fd, SourceKind kind, const char *location, Error *error) {
    CLEANUP(source_close) Source source = {0};

    return source_open(&source, fd, kind, profile_newest(), error) &&
           art_draft_add(&run->draft, &source, location, run->options.n_threads, error);
}

static bool is_output(const Run *run, int source_fd) {
    const char *output = run->options.oat_file;
    struct stat source, status;

    return output && fstat(source_fd, &source) == 0 &&
           (root_stat(&run->system.root, output, 0, &status) || stat(output, &status) == 0) &&
           same_inode(&source, &status);
}

static bool add_file(Run *run, const char *path, const char *location, Error *error) {
    CLEANUP(operand_free) NamedFile file = NAMED_FILE_NONE;

    file.fd = *path == '/' ? root_open_file(&run->system.root, path) : -1;
    if (file.fd < 0 && !operand_open(&file, &run->system.root, path, error))
        return false;
    if (is_output(run, file.fd))
        return error_usage(error, "the output %s is the input itself", run->options.oat_file);
    return add_source(run, file.fd, SOURCE_ANY, location, error) || error_prefix(error, "%s", path);
}

static bool parse_descriptor(const char *option, const char *text, int *fd, Error *error) {
    return (dex2oat_number(text, fd) && fcntl(*fd, F_GETFD) >= 0) ||
           error_usage(error, "%s=%s is not an open descriptor", option, text);
}

static bool read_inputs(Run *run, int zip_fd, Error *error) {
    const Dex2oatOptions *options = &run->options;
    const char **files = BUFFER_ITEMS(&options->files, const char *);
    const char **locations =
        options->locations.size ? BUFFER_ITEMS(&options->locations, const char *) : files;

    for (size_t i = 0; i < BUFFER_COUNT(&options->files, const char *); i++)
        if (!add_file(run, files[i], locations[i], error))
            return false;
    return zip_fd < 0 || add_source(run, zip_fd, SOURCE_ARCHIVE, options->zip_location, error) ||
           error_prefix(error, "%s", options->zip_location);
}

static bool compile(Run *run, Error *error) {
    const Dex2oatOptions *options = &run->options;
    OatLabel label = art_label(&run->boot);

    label.command_line = (const char *)options->command_line.data;
    label.file_name = basename(options->oat_symbols ? options->oat_symbols
                               : options->oat_file  ? options->oat_file
                                                    : options->oat_location);
    if (*run->image_location)
        label.image_location = run->image_location;
    label.is_pic = options->is_pic;
    if (options->features)
        label.features = dex2oat_features(options->features);
    return art_draft_compile(&run->draft, (ArtRecipe){&run->boot, options->filter, options->n_threads},
                             &label, &run->converted, error);
}

/* `path` is a device path if the root has its folder, and else a host path. A pipe or a device is not
 * replaced. */
static bool write_file(const Run *run, const char *path, Error *error) {
    CLEANUP(place_free) Place place = PLACE_NONE;
    CLEANUP(staged_discard) Staged staged = STAGED_NONE;
    struct stat status;

    if (!(*path == '/' && place_at(&place, &run->system.root, path, error)) &&
        !place_at(&place, NULL, path, error))
        return false;
    if (fstatat(place.folder_fd, place.name, &status, AT_SYMLINK_NOFOLLOW) == 0 && !S_ISREG(status.st_mode) &&
        !S_ISLNK(status.st_mode)) {
        AUTO_CLOSE int fd = openat(place.folder_fd, place.name, O_WRONLY | O_NOFOLLOW | O_NOCTTY | O_CLOEXEC);
        return fd < 0 ? error_from_errno(error, errno, "open %s", path)
                      : art_draft_write(&run->draft, fd, error);
    }
    /* A VM that starts dex2oat holds the lock on the output meanwhile, so waiting for it would never end. */
    return staged_create(&staged, &place, error) && art_draft_write(&run->draft, staged.fd, error) &&
           staged_commit(&staged, (Ownership){(uid_t)-1, (gid_t)-1, OUTPUT_MODE}, LOCK_TRY, error);
}

/* The caller owns the file and its name, so all that can be done about a failure is to leave it empty. */
static bool write_descriptor(const Run *run, int fd, Error *error) {
    if (lseek(fd, 0, SEEK_SET) < 0 || ftruncate(fd, 0) < 0)
        return error_from_errno(error, errno, "write %s", run->options.oat_location);
    if (art_draft_write(&run->draft, fd, error) &&
        (fsync(fd) == 0 || error_from_errno(error, errno, "fsync")))
        return true;
    (void)!ftruncate(fd, 0);
    return error_prefix(error, "%s", run->options.oat_location);
}

static bool convert_all(Run *run, Error *error) {
    Dex2oatOptions *options = &run->options;
    int zip_fd = -1, oat_fd = -1;

    if (!options->n_threads)
        options->n_threads = parallel_processors();
    if ((options->zip_fd && !parse_descriptor("--zip-fd", options->zip_fd, &zip_fd, error)) ||
        (options->oat_fd && !parse_descriptor("--oat-fd", options->oat_fd, &oat_fd, error)) ||
        !open_boot(run, error) || !read_inputs(run, zip_fd, error) || !compile(run, error))
        return false;
    if (oat_fd >= 0)
        return write_descriptor(run, oat_fd, error);
    return (!options->oat_symbols || write_file(run, options->oat_symbols, error)) &&
           write_file(run, options->oat_file, error);
}

int main(int argc, char **argv) {
    CLEANUP(run_free) Run run = {.system = SYSTEM_NONE};
    Error error;

    signal(SIGXFSZ, SIG_IGN);
    if (!dex2oat_options_parse(&run.options, argv + (argc > 0), &error)) {
        fprintf(stderr, "dex2oat: %s\n%s", error.message, argc > 1 ? "" : dex2oat_usage);
        return EXIT_FAILURE;
    }
    if (run.options.wants_help || run.options.wants_version)
        return fputs(run.options.wants_help ? dex2oat_usage
                                            : "dex2oat (" PACKAGE_NAME ") " PACKAGE_VERSION "\n",
                     stdout) < 0;
    if (convert_all(&run, &error))
        return EXIT_SUCCESS;
    fprintf(stderr, "dex2oat: %s\n", error.message);
    return EXIT_FAILURE;
}
