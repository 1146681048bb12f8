/* What differs between the VMs of one release: the vendor's changes, and the flags. */
#include "base/text.h"
#include "conf/release.h"
#include "conf/survey.h"
#include "conf/values.h"

#define DEFAULT_FLAGS "v=a,o=v,m=y"

/* Any other number in an ODEX means that the file is stale. */
static void find_vm_build(Survey *survey) {
    Profile *profile = &survey->system->target.profile;
    uint32_t seen = survey->sample.vm_build;

    if (survey->configured->vm_build) {
        profile_set_vm_build(profile, survey->configured->vm_build);
        survey_note(survey, FACT_VM_BUILD, FROM_CONFIGURATION, survey->config_path);
    } else if (release_has_vm_build(profile, seen)) {
        profile_set_vm_build(profile, seen);
        survey_note(survey, FACT_VM_BUILD, FROM_ROOT, survey->sample.path);
    }
}

static bool configure_inline_table(Survey *survey, Error *error) {
    const InlineSetting *setting = &survey->configured->inline_table;
    Profile *profile = &survey->system->target.profile;

    survey_note(survey, FACT_INLINE_TABLE, FROM_CONFIGURATION, survey->config_path);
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
        methods[i] = (InlineMethod){survey_keep(survey, method.owner), survey_keep(survey, method.name),
                                    survey_keep(survey, method.proto)};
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
        survey_note(survey, FACT_INLINE_TABLE, FROM_ROOT, by_property ? BUILD_PROP : survey->sample.path);
    }
    return true;
}

static Flags recognise_flags(Survey *survey) {
    Flags flags = flags_search(DEFAULT_FLAGS, false);

    if (survey->has_build_prop) {
        survey_note(survey, FACT_FLAGS, FROM_ROOT, BUILD_PROP);
        return flags_search(survey->properties.dexopt_flags ? survey->properties.dexopt_flags : "", false);
    }
    Answer maps = evidence_of_register_maps(&survey->sample, &survey->system->root);
    if (maps != ANSWER_UNKNOWN) {
        survey_note(survey, FACT_FLAGS, FROM_ROOT, survey->sample.path);
        flags.register_maps = maps == ANSWER_YES;
    }
    return flags;
}

/* Without u=, Android's dexopt writes for the kind of machine that it was compiled for. */
static bool recognise_uniprocessor(Survey *survey) {
    const Properties *properties = &survey->properties;
    const char *text = properties->dexopt_flags;

    if (text && flags_search(text, false).uniprocessor == flags_search(text, true).uniprocessor) {
        survey_note(survey, FACT_PROCESSORS, FROM_ROOT, BUILD_PROP);
        return flags_search(text, false).uniprocessor;
    }
    Answer answer = evidence_of_uniprocessor(&survey->sample, &survey->system->root);
    if (answer != ANSWER_UNKNOWN) {
        survey_note(survey, FACT_PROCESSORS, FROM_ROOT, survey->sample.path);
        return answer == ANSWER_YES;
    }
    /* Barriers are safe on any machine, so they go only where a second processor is implausible. */
    bool may_have_several = properties->abi && text_equal(properties->abi, "armeabi-v7a");
    return survey->system->target.profile.uniprocessor_by_default && !may_have_several;
}

static bool find_flags(Survey *survey, Error *error) {
    const char *text = survey_stated(
        survey, FACT_FLAGS, (Statement){"--flags", survey->options->flags, NULL, survey->configured->flags});
    System *system = survey->system;
    Flags *flags = &system->target.flags, configured;
    bool has_processors = false;

    if (!text)
        *flags = recognise_flags(survey);
    else if (!parse_flags(text, flags, &has_processors, error))
        return survey_blame(survey, FACT_FLAGS, error);

    if (system->target.profile.ignores_processor_option) {
        flags->uniprocessor = system->target.profile.uniprocessor_by_default;
    } else if (has_processors) {
        system->origins[FACT_PROCESSORS] = system->origins[FACT_FLAGS];
    } else if (survey->configured->flags &&
               parse_flags(survey->configured->flags, &configured, &has_processors, error) &&
               has_processors) {
        flags->uniprocessor = configured.uniprocessor;
        survey_note(survey, FACT_PROCESSORS, FROM_CONFIGURATION, survey->config_path);
    } else {
        flags->uniprocessor = recognise_uniprocessor(survey);
    }
    return true;
}

bool survey_vm(Survey *survey, Error *error) {
    find_vm_build(survey);
    return find_inline_table(survey, error) && find_flags(survey, error);
}
