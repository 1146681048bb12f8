#include "cache/single.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/art/build.h"
#include "cache/art/convert.h"
#include "cache/staged.h"

typedef struct Single {
    const System *system;
    const SingleRequest *request;
    NamedFile operand;
    Boot boot;
    size_t position;

    Place place;
    Ownership ownership;
    Staged staged;
    int stream_fd; /* an output that cannot be replaced, such as a pipe or /dev/null */
    Freshness freshness;
    Converted converted;
} Single;

static void single_free(Single *single) {
    report_free(&single->converted.report);
    fd_close(&single->stream_fd);
    staged_discard(&single->staged);
    place_free(&single->place);
    boot_free(&single->boot);
    operand_free(&single->operand);
}

static bool goes_to_cache(const SingleRequest *request) {
    return !request->output && !request->verify_only;
}

static SourceKind kind_of(const Single *single) {
    return goes_to_cache(single->request) ? source_kind_of(single->operand.device_path) : SOURCE_ANY;
}

static mode_t current_umask(void) {
    mode_t mask = umask(S_IRWXG | S_IRWXO);

    umask(mask);
    return mask;
}

static bool find_output(Single *single, Error *error) {
    const char *path = single->request->output;
    char target[PATH_MAX];
    struct stat output, source;

    single->ownership = (Ownership){(uid_t)-1, (gid_t)-1, DEFFILEMODE & ~current_umask()};
    if (stat(path, &output) < 0)
        return place_at(&single->place, NULL, path, error);
    if (fstat(single->operand.fd, &source) == 0 && same_inode(&output, &source))
        return error_usage(error, "the output %s is the input itself", path);
    if (S_ISREG(output.st_mode) && realpath(path, target)) /* through a link, as a shell would write */
        return place_at(&single->place, NULL, target, error);
    single->stream_fd = open(path, O_WRONLY | O_TRUNC | O_NOCTTY | O_CLOEXEC);
    return single->stream_fd >= 0 || error_from_errno(error, errno, "open %s", path);
}

static bool find_entry(Single *single, Error *error) {
    const Root *root = &single->system->root;
    const char *source = single->operand.device_path;

    if (!source)
        return error_usage(error,
                           "%s lies outside the root %s, so it has no cache entry: name an output with -o",
                           single->request->file, root->path);
    if (single->system->is_art)
        return true;
    if (!place_in_cache(&single->place, root, source, kind_of(single), error))
        return false;
    single->ownership = place_entry_ownership(&single->place, single->operand.fd);
    return true;
}

static bool open_boot(Single *single, const Observer *observer, Error *error) {
    const SingleRequest *request = single->request;
    const char *source = single->operand.device_path;
    Boot *boot = &single->boot;

    if (!system_require_writable(single->system, error) ||
        !system_require_boot_classpath(single->system, error) || !boot_init(boot, single->system, error))
        return false;
    /* A cache entry belongs to one spelling of the path. Any other result is that of the file. */
    single->position = !source                  ? boot->n_elements
                       : goes_to_cache(request) ? boot_position(boot, source)
                                                : boot_position_for_sibling(boot, source);
    if (request->verify_only
            ? !boot_open_in_memory(boot, single->position, request->n_threads, error)
            : !batch_prepare_boot(boot, single->position, request->n_threads, observer, error))
        return false;
    boot_warn(boot, observer);
    return true;
}

/* Comes before a staged file is made, so that a fresh entry in a read-only cache is no failure. */
static void check_entry(Single *single) {
    CLEANUP(source_close) Source source = {0};
    Error ignored;

    fresh_check_place(&single->freshness, &single->place, &single->boot, single->position);
    if (single->freshness.state != ODEX_FRESH)
        return;
    if (!source_open(&source, single->operand.fd, kind_of(single), &single->system->target.profile,
                     &ignored) ||
        !source.has_code || single->request->force)
        freshness_set(&single->freshness, ODEX_STALE, "asked for");
    fresh_check_source(&single->freshness, source.stamp);
}

static bool explain_failure(const Single *single, Error *error) {
    const char *file = single->request->file, *device_path = single->operand.device_path;
    char sibling[PATH_MAX];
    struct stat status;

    if (single->converted.lacks_code && name_of_sibling(device_path ? device_path : file, sibling) &&
        (device_path ? root_stat(&single->system->root, sibling, 0, &status) : stat(sibling, &status) == 0))
        error_set(error, ERROR_INPUT,
                  "classes.dex is missing: this app is stripped, and its code is in %s beside it",
                  basename(sibling));
    return error_prefix(error, "%s", file);
}

static bool convert_to_oat(Single *single, const Conversion *plain, Error *error) {
    const SingleRequest *request = single->request;
    ArtConversion conversion = {
        .source_fd = plain->source_fd,
        .kind = plain->kind,
        .location = single->operand.device_path ? single->operand.device_path : request->file,
        .file_name = request->output ? basename(request->output) : "",
        .output_fd = plain->output_fd,
        .recipe = {art_system_boot(single->boot.art, NULL, error),
                   request->verify_only ? FILTER_INTERPRET_ONLY : single->system->filters[REASON_MANUAL],
                   request->n_threads}};

    return conversion.recipe.boot && art_convert(&conversion, &single->converted, error);
}

static bool build(Single *single, Error *error) {
    bool is_staged = single->place.path != NULL;

    if (is_staged && !staged_create(&single->staged, &single->place, error))
        return false;

    Conversion conversion = {.source_fd = single->operand.fd,
                             .kind = kind_of(single),
                             .output_fd = is_staged ? single->staged.fd : single->stream_fd,
                             .request =
                                 boot_request(&single->boot, single->position, single->request->n_threads)};
    conversion.request.diagnose = single->request->verify_only;
    if (single->boot.art ? !convert_to_oat(single, &conversion, error)
                         : !convert(&conversion, &single->converted, error))
        return explain_failure(single, error);
    return !is_staged || staged_commit(&single->staged, single->ownership, LOCK_WAIT, error);
}

bool single_run(const System *system, const SingleRequest *request, const Observer *observer, Error *error) {
    CLEANUP(single_free)
    Single single = {.system = system,
                     .request = request,
                     .operand = NAMED_FILE_NONE,
                     .place = PLACE_NONE,
                     .staged = STAGED_NONE,
                     .stream_fd = -1};

    if (!operand_open(&single.operand, &system->root, request->file, error) ||
        (request->output && !find_output(&single, error)) ||
        (goes_to_cache(request) && !find_entry(&single, error)) || !open_boot(&single, observer, error))
        return false;
    if (goes_to_cache(request) && system->is_art)
        return art_build_one(&single.boot, &(BatchFile){single.operand.device_path, .force = request->force},
                             request->n_threads, observer, error);
    if (goes_to_cache(request))
        check_entry(&single);

    bool is_fresh = single.freshness.state == ODEX_FRESH;
    if (!is_fresh && !build(&single, error))
        return false;
    if (observer->on_result)
        observer->on_result(observer->context,
                            &(FileResult){.kind = is_fresh ? RESULT_FRESH : RESULT_WRITTEN,
                                          .source = request->file,
                                          .odex = request->output ? request->output : single.place.path,
                                          .cause = single.freshness.cause,
                                          .converted = is_fresh ? NULL : &single.converted,
                                          .n_done = 1,
                                          .n_files = 1});
    return true;
}
