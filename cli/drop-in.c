#include "cli/drop-in.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/io.h"
#include "base/parallel.h"
#include "base/text.h"
#include "conf/values.h"

#if defined __i386__ || defined __x86_64__
#define OWN_ARCH "x86"
#elif defined __mips__
#define OWN_ARCH "mips"
#else
#define OWN_ARCH "arm"
#endif

bool drop_in_open(DropIn *drop_in, const char *bootclasspath, Error *error) {
    SystemOptions options = {.bootclasspath = bootclasspath, .fallback_arch = OWN_ARCH};

    return settings_load(&drop_in->settings, NULL, error) &&
           system_open(&drop_in->system, &options, &drop_in->settings, error) &&
           system_require_dalvik(&drop_in->system, error);
}

void drop_in_free(DropIn *drop_in) {
    boot_free(&drop_in->boot);
    system_free(&drop_in->system);
    settings_free(&drop_in->settings);
}

void drop_in_set_flags(DropIn *drop_in, const char *options) {
    Target *target = &drop_in->system.target;
    bool uniprocessor = target->flags.uniprocessor;

    target->flags = flags_search(options, uniprocessor);
    if (target->profile.ignores_processor_option)
        target->flags.uniprocessor = uniprocessor;
}

bool drop_in_prepare(DropIn *drop_in, bool is_boot_element, OptimizeRequest *request, Error *error) {
    const char *data = getenv("ANDROID_DATA");
    Boot *boot = &drop_in->boot;

    if (!boot_init(boot, &drop_in->system, error))
        return false;
    if (data) {
        snprintf(drop_in->cache_folder, sizeof drop_in->cache_folder, "%s/dalvik-cache", data);
        boot->cache_folder = drop_in->cache_folder;
    }
    if (!boot_open_dropping(boot, drop_in_log, error))
        return false;
    *request = boot_request(boot, boot->n_elements, parallel_processors());
    request->is_boot_element = is_boot_element;
    return true;
}

/* Android searches the joined text, so the name may be any part of it. What is left of a cut element is no
 * jar. */
static bool cut_boot_classpath(System *system, const char *name, bool *was_cut, Error *error) {
    CLEANUP(buffer_free) Buffer joined = {0};

    for (size_t i = 0; i < system->boot_classpath.count; i++)
        buffer_printf(&joined, "%s%s", i ? ":" : "", system->boot_classpath.items[i]);
    const char *text = buffer_string(&joined), *found = strstr(text, name);
    *was_cut = found;
    if (joined.failed || !found)
        return !joined.failed || error_no_memory(error);
    AUTO_FREE char *before = strndup(text, (size_t)(found - text));
    system->boot_classpath = (TextList){0};
    return (before && split_classpath(before, &system->boot_classpath, &system->arena)) ||
           error_no_memory(error);
}

bool drop_in_convert(DropIn *drop_in, int zip_fd, int output_fd, const char *name, Error *error) {
    Conversion conversion = {
        .source_fd = zip_fd, .kind = SOURCE_ARCHIVE, .output_fd = output_fd, .in_place = true};
    Converted converted = {0};
    bool is_boot_element;

    bool done = cut_boot_classpath(&drop_in->system, name, &is_boot_element, error) &&
                drop_in_prepare(drop_in, is_boot_element, &conversion.request, error) &&
                convert(&conversion, &converted, error);
    report_free(&converted.report);
    return done || error_prefix(error, "%s", name);
}

bool new_file_create(NewFile *file, const Root *root, const char *path, mode_t mode, Error *error) {
    bool in_root = *path == '/' && place_at(&file->place, root, path, error);

    if (!in_root && !place_at(&file->place, NULL, path, error))
        return false;
    file->fd = openat(file->place.folder_fd, file->place.name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    return file->fd >= 0 || error_from_errno(error, errno, "create %s", path);
}

void new_file_close(NewFile *file) {
    if (file->fd >= 0 && !file->keep)
        unlinkat(file->place.folder_fd, file->place.name, 0);
    fd_close(&file->fd);
    place_free(&file->place);
}

const char *drop_in_name(const NamedFile *operand, const char *path) {
    return operand->device_path && !strstr(path, "/./") ? operand->device_path : path;
}

void drop_in_log(const char *message) {
    static const char priority_and_tag[] = "\6dexopt"; /* 6 is "error" */
    const struct iovec record[] = {{(void *)priority_and_tag, sizeof priority_and_tag},
                                   {(void *)message, strlen(message) + 1}};
    AUTO_CLOSE int log = getenv("DEXOPTD_ROOT") ? -1 : open("/dev/log/main", O_WRONLY | O_APPEND | O_CLOEXEC);

    fprintf(stderr, "%s: %s\n", program_invocation_short_name, message);
    if (log >= 0)
        (void)!writev(log, record, ARRAY_SIZE(record));
}
