/* The boot classpath: as the user states it, as an init script exports it, or as the ODEX files record it. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>

#include "base/io.h"
#include "base/text.h"
#include "conf/survey.h"
#include "conf/values.h"

/* Where a boot image's files lie: on a device, after unpacking it, and in the output of Android's build. */
static const char *const ramdisk_folders[] = {"/", "/ramdisk/", "/root/"};

typedef struct Claim {
    const char *classpath, *file; /* NULL if there is none */
} Claim;

/* On a device only root may read the scripts, so one that cannot be read says nothing. */
static Claim read_script(Survey *survey, const char *folder, const char *name) {
    CLEANUP(buffer_free) Buffer text = {0};
    char path[PATH_MAX];
    Error error = {0};

    snprintf(path, sizeof path, "%s%s", folder, name);
    bool readable = boot_file_read(&survey->system->root, path, &text, &error) && text.size;
    const char *value = readable ? init_script_boot_classpath((char *)text.data) : NULL;
    survey->out_of_memory |= error.errnum == ENOMEM;
    return value ? (Claim){survey_keep(survey, value), survey_keep(survey, path)} : (Claim){0};
}

static int is_device_script(const struct dirent *entry) {
    return fnmatch("init.*.rc", entry->d_name, 0) == 0 && !text_equal(entry->d_name, "init.environ.rc");
}

/* The first export in a vendor's script, such as init.qcom.rc, that differs from `standard`. */
static Claim read_device_scripts(Survey *survey, const char *folder, Claim standard) {
    AUTO_CLOSE int fd = root_open(&survey->system->root, folder, O_RDONLY | O_DIRECTORY, 0);
    AUTO_FREE struct dirent **entries = NULL;
    int count = fd < 0 ? 0 : scandirat(fd, ".", &entries, is_device_script, alphasort);
    Claim found = {0};

    survey->out_of_memory |= count < 0 && errno == ENOMEM;
    for (int i = 0; i < count; i++) {
        Claim claim = found.file ? found : read_script(survey, folder, entries[i]->d_name);
        if (claim.file && !(standard.file && text_equal(claim.classpath, standard.classpath)))
            found = claim;
        free(entries[i]);
    }
    return found;
}

static Claim read_odex_files(Survey *survey) {
    CLEANUP(buffer_free) Buffer text = {0};
    char witness[PATH_MAX];
    bool found = evidence_of_boot_classpath(&survey->system->root, &text, witness);
    const char *value = buffer_string(&text);

    survey->out_of_memory |= text.failed;
    return found ? (Claim){survey_keep(survey, value), survey_keep(survey, witness)} : (Claim){0};
}

static Claim recognise(Survey *survey) {
    Claim standard = {0}, device = {0};

    for (size_t i = 0; i < ARRAY_SIZE(ramdisk_folders) && !standard.file && !device.file; i++) {
        standard = read_script(survey, ramdisk_folders[i], "init.environ.rc");
        if (!standard.file)
            standard = read_script(survey, ramdisk_folders[i], "init.rc");
        device = read_device_scripts(survey, ramdisk_folders[i], standard);
    }
    if (!standard.file)
        return device.file ? device : read_odex_files(survey);

    /* Which of a vendor's scripts init runs depends on the kernel, so only the ODEX files can tell. */
    Claim recorded = device.file ? read_odex_files(survey) : (Claim){0};
    return recorded.file && text_equal(recorded.classpath, device.classpath) ? device : standard;
}

bool survey_boot_classpath(Survey *survey, Error *error) {
    CLEANUP(buffer_free) Buffer joined = {0};
    TextList configured = survey->configured->bootclasspath;
    System *system = survey->system;

    for (size_t i = 0; i < configured.count; i++)
        buffer_printf(&joined, "%s:", configured.items[i]);
    const char *text =
        survey_stated(survey, FACT_BOOT_CLASSPATH,
                      (Statement){"--bootclasspath", survey->options->bootclasspath, "BOOTCLASSPATH",
                                  configured.count ? buffer_string(&joined) : NULL});
    Claim claim = text ? (Claim){text, NULL} : recognise(survey);
    if (claim.file)
        survey_note(survey, FACT_BOOT_CLASSPATH, FROM_ROOT, claim.file);
    return (!joined.failed && !survey->out_of_memory &&
            split_classpath(claim.classpath ? claim.classpath : "", &system->boot_classpath,
                            &system->arena)) ||
           error_no_memory(error);
}
