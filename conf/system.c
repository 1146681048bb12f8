#include "conf/system.h"

#include <errno.h>

#include "base/text.h"
#include "conf/boot-files.h"
#include "conf/evidence.h"
#include "conf/release.h"
#include "conf/values.h"

#define DEFAULT_FLAGS "v=a,o=v,m=y"

enum { VENDOR_VM_BUILD = 28 };

typedef struct Survey {
    System *system;
    const SystemOptions *options;
    const SystemSettings *configured;
    const char *config_path;
    Properties properties;
    bool has_build_prop;
    Sample sample;
    bool out_of_memory;
} Survey;

/* A copy that lives as long as the system. */
static const char *keep(Survey *survey, const char *text) {
    const char *copy = arena_strdup(&survey->system->arena, text);

    survey->out_of_memory = survey->out_of_memory || !copy;
    return copy ? copy : "";
}

static void note(Survey *survey, Fact fact, OriginKind kind, const char *detail) {
    survey->system->origins[fact] = (Origin){kind, detail ? keep(survey, detail) : NULL};
}

/* One way for a user to state a fact. */
typedef struct Statement {
    const char *option, *option_value, *variable, *configured;
} Statement;

/* What the user said, or NULL. */
static const char *stated(Survey *survey, Fact fact, Statement statement) {
    const char *variable_value = statement.variable ? getenv(statement.variable) : NULL;

    if (statement.option_value) {
        note(survey, fact, FROM_OPTION, statement.option);
        return statement.option_value;
    }
    if (variable_value && *variable_value) {
        note(survey, fact, FROM_ENVIRONMENT, statement.variable);
        return variable_value;
    }
    if (statement.configured)
        note(survey, fact, FROM_CONFIGURATION, survey->config_path);
    return statement.configured;
}

/* Says where the refused fact came from. What the root says is input, not usage. */
static bool blame(const Survey *survey, Fact fact, Error *error) {
    Origin origin = survey->system->origins[fact];

    if (origin.kind == FROM_ROOT)
        error->kind = ERROR_INPUT;
    return origin.detail && error_prefix(error, "%s", origin.detail);
}

static bool open_root(Survey *survey, Error *error) {
    const char *path =
        stated(survey, FACT_ROOT,
               (Statement){"--root", survey->options->root, "DEXOPTD_ROOT", survey->configured->root});

    if (root_init(&survey->system->root, path ? path : "/", error))
        return true;
    if (error->errnum == ENOENT || error->errnum == ENOTDIR)
        error->kind = ERROR_USAGE;
    return false;
}

static bool set_boot_classpath(Survey *survey, const char *text, Error *error) {
    return split_classpath(text, &survey->system->boot_classpath, &survey->system->arena) ||
           error_no_memory(error);
}

static bool recognise_boot_classpath(Survey *survey, Error *error) {
    static const char *const scripts[] = {"/init.environ.rc", "/init.rc", "/ramdisk/init.environ.rc",
                                          "/ramdisk/init.rc"};
    CLEANUP(buffer_free) Buffer text = {0};
    char witness[PATH_MAX];

    for (size_t i = 0; i < ARRAY_SIZE(scripts); i++, text.size = 0) {
        /* On a device only root may read the scripts, so the ODEX files answer in their place. */
        bool readable = boot_file_read(&survey->system->root, scripts[i], &text, error) && text.size;
        const char *value = readable ? init_script_boot_classpath((char *)text.data) : NULL;
        if (value) {
            note(survey, FACT_BOOT_CLASSPATH, FROM_ROOT, scripts[i]);
            return set_boot_classpath(survey, value, error);
        }
    }
    bool found = evidence_of_boot_classpath(&survey->system->root, &text, witness);
    if (found)
        note(survey, FACT_BOOT_CLASSPATH, FROM_ROOT, witness);
    const char *value = buffer_string(&text);
    return text.failed ? error_no_memory(error) : set_boot_classpath(survey, value, error);
}

static bool find_boot_classpath(Survey *survey, Error *error) {
    CLEANUP(buffer_free) Buffer joined = {0};
    TextList configured = survey->configured->bootclasspath;

    for (size_t i = 0; i < configured.count; i++)
        buffer_printf(&joined, "%s:", configured.items[i]);
    const char *text = stated(survey, FACT_BOOT_CLASSPATH,
                              (Statement){"--bootclasspath", survey->options->bootclasspath, "BOOTCLASSPATH",
                                          configured.count ? buffer_string(&joined) : NULL});
    if (joined.failed)
        return error_no_memory(error);
    return text ? set_boot_classpath(survey, text, error) : recognise_boot_classpath(survey, error);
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

    if (vm_build == VENDOR_VM_BUILD)
        return profile_newest();
    while (count && profiles[count - 1].vm_build != vm_build)
        count--;
    return count ? &profiles[count - 1] : NULL;
}

/* Without build.prop, the VM build narrows it down, and the names of the jars choose among what is left. */
static bool release_from_files(Survey *survey, Release *release, Error *error) {
    const Sample *sample = &survey->sample;
    const char *jar, *hint = evidence_of_release(&survey->system->root, &jar);
    const Profile *built = *sample->path ? profile_for_build(sample->vm_build) : NULL;

    if (*sample->path) {
        note(survey, FACT_RELEASE, FROM_ROOT, sample->path);
        if (!built)
            return error_refuse(
                error,
                "VM build %u belongs to no supported release; if it is a vendor's number, give --release",
                sample->vm_build);
    }
    if (hint && release_from_name(hint, release, error) &&
        (!built || built->vm_build == release->profile->vm_build)) {
        if (!built || built == profile_newest())
            note(survey, FACT_RELEASE, FROM_ROOT, jar);
        return true;
    }
    return release_from_name((built ? built : profile_newest())->name, release, error);
}

static bool find_release(Survey *survey, Error *error) {
    const char *name =
        stated(survey, FACT_RELEASE,
               (Statement){"--release", survey->options->release, NULL, survey->configured->release});
    bool in_properties = !name && (survey->properties.sdk || survey->properties.release);
    System *system = survey->system;
    Release release;

    if (in_properties)
        note(survey, FACT_RELEASE, FROM_ROOT, BUILD_PROP);
    bool known = name            ? release_from_name(name, &release, error)
                 : in_properties ? release_from_properties(&survey->properties, &release, error)
                                 : release_from_files(survey, &release, error);
    if (!known)
        return blame(survey, FACT_RELEASE, error);
    system->release = keep(survey, release.name);
    system->sdk = release.sdk;
    system->is_art = release.sdk >= FIRST_ART_SDK;
    system->target.profile = *release.profile;
    return true;
}

static bool find_arch(Survey *survey, Error *error) {
    const char *name = stated(survey, FACT_ARCH,
                              (Statement){"--arch", survey->options->arch, NULL, survey->configured->arch});
    System *system = survey->system;

    if (!name && (name = survey->properties.abi))
        note(survey, FACT_ARCH, FROM_ROOT, BUILD_PROP);
    if (!name)
        name = survey->options->fallback_arch ? survey->options->fallback_arch : "arm";
    const Isa *isa = isa_from_name(name, error);
    if (isa && !system->is_art && !text_equal(isa->name, arch_name(isa->family))) {
        error_set(error, ERROR_USAGE, "Dalvik has no %s build: use arm, x86 or mips", isa->name);
        isa = NULL;
    }
    if (!isa)
        return blame(survey, FACT_ARCH, error);
    system->isa = isa->name;
    system->target.arch = isa->family;
    return true;
}

/* Any other number in an ODEX means that the file is stale. */
static void find_vm_build(Survey *survey) {
    Profile *profile = &survey->system->target.profile;
    uint32_t seen = survey->sample.vm_build;

    if (survey->configured->vm_build) {
        profile_set_vm_build(profile, survey->configured->vm_build);
        note(survey, FACT_VM_BUILD, FROM_CONFIGURATION, survey->config_path);
    } else if (seen == profile->vm_build ||
               (seen == VENDOR_VM_BUILD && profile->vm_build == profile_newest()->vm_build)) {
        profile_set_vm_build(profile, seen);
        note(survey, FACT_VM_BUILD, FROM_ROOT, survey->sample.path);
    }
}

static bool configure_inline_table(Survey *survey, Error *error) {
    const InlineSetting *setting = &survey->configured->inline_table;
    Profile *profile = &survey->system->target.profile;

    note(survey, FACT_INLINE_TABLE, FROM_CONFIGURATION, survey->config_path);
    if (setting->base == INLINES_MEDIATEK)
        profile_use_mediatek_inlines(profile);
    uint32_t n_base = setting->base == INLINES_EMPTY ? 0 : profile->inlines.count,
             count = n_base + setting->more.count;
    if (count > MAX_INLINE_METHODS)
        return error_usage(error, "%s: inline_table: more than %d methods", survey->config_path,
                           MAX_INLINE_METHODS);
    InlineMethod *methods = ARENA_NEW(&survey->system->arena, InlineMethod, count);
    if (!methods)
        return error_no_memory(error);
    for (uint32_t i = 0; i < count; i++) {
        InlineMethod method = i < n_base ? profile->inlines.methods[i] : setting->more.methods[i - n_base];
        methods[i] =
            (InlineMethod){keep(survey, method.owner), keep(survey, method.name), keep(survey, method.proto)};
    }
    profile->inlines = (InlineTable){methods, count};
    return true;
}

static bool find_inline_table(Survey *survey, Error *error) {
    System *system = survey->system;
    bool by_property = survey->properties.mediatek_platform;

    if (survey->configured->inline_table.base != INLINES_UNSET)
        return configure_inline_table(survey, error);
    /* MediaTek's table is known only from the newest release. */
    if (system->sdk == profile_newest()->last_sdk &&
        (by_property || evidence_of_mediatek(&survey->sample, &system->root))) {
        profile_use_mediatek_inlines(&system->target.profile);
        note(survey, FACT_INLINE_TABLE, FROM_ROOT, by_property ? BUILD_PROP : survey->sample.path);
    }
    return true;
}

static Flags recognise_flags(Survey *survey) {
    Flags flags = flags_search(DEFAULT_FLAGS, false);

    if (survey->has_build_prop) {
        note(survey, FACT_FLAGS, FROM_ROOT, BUILD_PROP);
        return flags_search(survey->properties.dexopt_flags ? survey->properties.dexopt_flags : "", false);
    }
    Answer maps = evidence_of_register_maps(&survey->sample, &survey->system->root);
    if (maps != ANSWER_UNKNOWN) {
        note(survey, FACT_FLAGS, FROM_ROOT, survey->sample.path);
        flags.register_maps = maps == ANSWER_YES;
    }
    return flags;
}

/* Without u=, Android's dexopt writes for the kind of machine that it was compiled for. */
static bool recognise_uniprocessor(Survey *survey) {
    const Properties *properties = &survey->properties;
    const char *text = properties->dexopt_flags;

    if (text && flags_search(text, false).uniprocessor == flags_search(text, true).uniprocessor) {
        note(survey, FACT_PROCESSORS, FROM_ROOT, BUILD_PROP);
        return flags_search(text, false).uniprocessor;
    }
    Answer answer = evidence_of_uniprocessor(&survey->sample, &survey->system->root);
    if (answer != ANSWER_UNKNOWN) {
        note(survey, FACT_PROCESSORS, FROM_ROOT, survey->sample.path);
        return answer == ANSWER_YES;
    }
    /* Barriers are safe on any machine, so they go only where a second processor is implausible. */
    bool may_have_several = properties->abi && text_equal(properties->abi, "armeabi-v7a");
    return survey->system->target.profile.uniprocessor_by_default && !may_have_several;
}

static bool find_flags(Survey *survey, Error *error) {
    const char *text = stated(
        survey, FACT_FLAGS, (Statement){"--flags", survey->options->flags, NULL, survey->configured->flags});
    System *system = survey->system;
    Flags *flags = &system->target.flags, configured;
    bool has_processors = false;

    if (!text)
        *flags = recognise_flags(survey);
    else if (!parse_flags(text, flags, &has_processors, error))
        return blame(survey, FACT_FLAGS, error);

    if (system->target.profile.ignores_processor_option) {
        flags->uniprocessor = system->target.profile.uniprocessor_by_default;
    } else if (has_processors) {
        system->origins[FACT_PROCESSORS] = system->origins[FACT_FLAGS];
    } else if (survey->configured->flags &&
               parse_flags(survey->configured->flags, &configured, &has_processors, error) &&
               has_processors) {
        flags->uniprocessor = configured.uniprocessor;
        note(survey, FACT_PROCESSORS, FROM_CONFIGURATION, survey->config_path);
    } else {
        flags->uniprocessor = recognise_uniprocessor(survey);
    }
    return true;
}

static bool survey_root(Survey *survey, Error *error) {
    CLEANUP(buffer_free) Buffer build_prop = {0};
    System *system = survey->system;

    if (!open_root(survey, error) || !boot_file_read(&system->root, BUILD_PROP, &build_prop, error) ||
        !find_boot_classpath(survey, error))
        return false;
    survey->has_build_prop = build_prop.size > 0;
    survey->properties = properties_parse((char *)build_prop.data);
    TextList boot = system->boot_classpath;
    evidence_find_sample(&survey->sample, &system->root,
                         boot.count ? boot.items[0] : "/system/framework/core.jar");

    if (!find_release(survey, error) || !find_arch(survey, error))
        return false;
    find_vm_build(survey);
    return find_inline_table(survey, error) && find_flags(survey, error) &&
           (!survey->out_of_memory || error_no_memory(error));
}

bool system_open(System *system, const SystemOptions *options, const Settings *settings, Error *error) {
    Survey survey = {
        .system = system, .options = options, .configured = &settings->system, .config_path = settings->path};

    *system = SYSTEM_NONE;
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

bool system_require_dalvik(const System *system, Error *error) {
    ErrorKind kind = system->origins[FACT_RELEASE].kind == FROM_ROOT ? ERROR_INPUT : ERROR_USAGE;

    return !system->is_art ||
           error_set(error, kind, "Android %s runs ART, and this works on Dalvik: 2.2, 2.3 and 4.0 to 4.4.4",
                     system->release);
}

bool system_require_boot_classpath(const System *system, Error *error) {
    return system->boot_classpath.count > 0 ||
           error_usage(
               error,
               "the boot classpath of %s is not known: give --bootclasspath, set BOOTCLASSPATH, or put the "
               "boot image's init.rc or init.environ.rc in the root",
               system->root.path);
}
