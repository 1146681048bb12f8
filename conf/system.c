#include "conf/system.h"

#include <errno.h>

#include "base/text.h"
#include "conf/release.h"
#include "conf/survey.h"

static bool open_root(Survey *survey, Error *error) {
    const char *path =
        survey_stated(survey, FACT_ROOT,
                      (Statement){"--root", survey->options->root, "DEXOPTD_ROOT", survey->configured->root});

    if (root_init(&survey->system->root, path ? path : "/", error))
        return true;
    if (error->errnum == ENOENT || error->errnum == ENOTDIR)
        error->kind = ERROR_USAGE;
    return false;
}

static bool release_from_properties(const Properties *properties, Release *release, Error *error) {
    char *end;

    if (!properties->sdk)
        return release_from_name(properties->release, release, error);
    unsigned long sdk = strtoul(properties->sdk, &end, 10);
    if (*end || sdk > UINT16_MAX)
        return error_refuse(error, "ro.build.version.sdk is '%s', which is no API level", properties->sdk);
    return release_from_sdk((uint32_t)sdk, properties->release, release, error);
}

/* The newest profile with this VM build, or NULL. */
static const Profile *profile_for_build(uint32_t vm_build) {
    size_t count;
    const Profile *profiles = profile_list(&count);

    while (count && !release_has_vm_build(&profiles[count - 1], vm_build))
        count--;
    return count ? &profiles[count - 1] : NULL;
}

/* Without build.prop, the VM build narrows it down, and the names of the jars choose among what is left. */
static bool release_from_files(Survey *survey, Release *release, Error *error) {
    const Sample *sample = &survey->sample;
    const char *jar, *hint = evidence_of_release(&survey->system->root, &jar);
    const Profile *built = *sample->path ? profile_for_build(sample->vm_build) : NULL;

    if (!built && evidence_of_image(&survey->system->root, &survey->image)) {
        survey_note(survey, FACT_RELEASE, FROM_ROOT, survey->image.path);
        return release_from_name(survey->image.release, release, error);
    }
    if (*sample->path) {
        survey_note(survey, FACT_RELEASE, FROM_ROOT, sample->path);
        if (!built)
            return error_refuse(
                error,
                "VM build %u belongs to no supported release; if it is a vendor's number, give --release",
                sample->vm_build);
    }
    if (hint && release_from_name(hint, release, error) &&
        (!built || built->vm_build == release->profile->vm_build)) {
        if (!built || built == profile_newest())
            survey_note(survey, FACT_RELEASE, FROM_ROOT, jar);
        return true;
    }
    return release_from_name((built ? built : profile_newest())->name, release, error);
}

static bool find_release(Survey *survey, Error *error) {
    const char *name =
        survey_stated(survey, FACT_RELEASE,
                      (Statement){"--release", survey->options->release, NULL, survey->configured->release});
    bool in_properties = !name && (survey->properties.sdk || survey->properties.release);
    System *system = survey->system;
    Release release;

    if (in_properties)
        survey_note(survey, FACT_RELEASE, FROM_ROOT, BUILD_PROP);
    bool known = name            ? release_from_name(name, &release, error)
                 : in_properties ? release_from_properties(&survey->properties, &release, error)
                                 : release_from_files(survey, &release, error);
    if (!known)
        return survey_blame(survey, FACT_RELEASE, error);
    system->release = survey_keep(survey, release.name);
    system->sdk = release.sdk;
    system->is_art = release.sdk >= FIRST_ART_SDK;
    system->target.profile = *release.profile;
    return true;
}

static bool find_arch(Survey *survey, Error *error) {
    const char *name = survey_stated(
        survey, FACT_ARCH, (Statement){"--arch", survey->options->arch, NULL, survey->configured->arch});
    System *system = survey->system;

    if (!name && (name = survey->properties.abi))
        survey_note(survey, FACT_ARCH, FROM_ROOT, BUILD_PROP);
    if (!name && (name = survey->image.isa))
        survey_note(survey, FACT_ARCH, FROM_ROOT, survey->image.path);
    if (!name)
        name = survey->options->fallback_arch ? survey->options->fallback_arch : "arm";
    const Isa *isa = isa_from_name(name, error);
    if (isa && !system->is_art && !text_equal(isa->name, arch_name(isa->family))) {
        error_set(error, ERROR_USAGE, "Dalvik has no %s build: use arm, x86 or mips", isa->name);
        isa = NULL;
    }
    if (!isa)
        return survey_blame(survey, FACT_ARCH, error);
    system->isa = isa->name;
    system->target.arch = isa->family;
    return true;
}

static bool survey_root(Survey *survey, Error *error) {
    CLEANUP(buffer_free) Buffer build_prop = {0};
    System *system = survey->system;

    if (!open_root(survey, error) || !boot_file_read(&system->root, BUILD_PROP, &build_prop, error) ||
        !survey_boot_classpath(survey, error))
        return false;
    survey->has_build_prop = build_prop.size > sizeof "";
    survey->properties = properties_parse((char *)build_prop.data);
    TextList boot = system->boot_classpath;
    evidence_find_sample(&survey->sample, &system->root,
                         boot.count ? boot.items[0] : "/system/framework/core.jar");

    return find_release(survey, error) && find_arch(survey, error) && survey_vm(survey, error) &&
           ((!survey->out_of_memory && !survey->sample.out_of_memory) || error_no_memory(error));
}

bool system_open(System *system, const SystemOptions *options, const Settings *settings, Error *error) {
    Survey survey = {
        .system = system, .options = options, .configured = &settings->system, .config_path = settings->path};

    *system = SYSTEM_NONE;
    memcpy(system->filters, settings->filters, sizeof system->filters);
    if (survey_root(&survey, error))
        return true;
    system_free(system);
    return false;
}

void system_free(System *system) {
    root_free(&system->root);
    arena_free(&system->arena);
    *system = SYSTEM_NONE;
}

static ErrorKind release_error_kind(const System *system) {
    return system->origins[FACT_RELEASE].kind == FROM_ROOT ? ERROR_INPUT : ERROR_USAGE;
}

bool system_require_writable(const System *system, Error *error) {
    return !system->is_art || system->sdk == SDK_5_1 ||
           error_set(error, release_error_kind(system),
                     "Android %s runs ART, and OAT files are written for Android 5.1 only", system->release);
}

bool system_require_dalvik(const System *system, Error *error) {
    return !system->is_art ||
           error_set(error, release_error_kind(system),
                     "Android %s runs ART, and this works on Dalvik: 2.2, 2.3 and 4.0 to 4.4.4",
                     system->release);
}

static bool has_folder(const Root *root, const char *path) {
    struct stat status;

    return root_stat(root, path, 0, &status) && S_ISDIR(status.st_mode);
}

bool system_require_android(const System *system, ErrorKind kind, Error *error) {
    const Root *root = &system->root;

    if (has_folder(root, "/system"))
        return true;
    if (system->origins[FACT_ROOT].kind == FROM_DEFAULT)
        return error_set(error, kind,
                         "this machine is no Android system: name the folder of one with --root");
    return error_set(
        error, kind, "%s is not the root of an Android system: it has no folder 'system'%s", root->path,
        has_folder(root, "/framework")
            ? "; it looks like that folder itself, so name the one above, where it must be 'system'"
            : "");
}

bool system_require_boot_classpath(const System *system, Error *error) {
    if (system->boot_classpath.count > 0 || system->is_art)
        return true;
    if (!system_require_android(system, ERROR_USAGE, error))
        return error_prefix(error, "the boot classpath is not known");
    return error_usage(
        error,
        "the boot classpath of %s is not known: give --bootclasspath, set BOOTCLASSPATH, or put "
        "the boot image's init.rc or init.environ.rc in the root",
        system->root.path);
}
