#include "conf/survey.h"

const char *survey_keep(Survey *survey, const char *text) {
    const char *copy = arena_strdup(&survey->system->arena, text);

    survey->out_of_memory = survey->out_of_memory || !copy;
    return copy ? copy : "";
}

void survey_note(Survey *survey, Fact fact, OriginKind kind, const char *detail) {
    survey->system->origins[fact] = (Origin){kind, detail ? survey_keep(survey, detail) : NULL};
}

const char *survey_stated(Survey *survey, Fact fact, Statement statement) {
    const char *variable_value = statement.variable ? getenv(statement.variable) : NULL;

    if (statement.option_value) {
        survey_note(survey, fact, FROM_OPTION, statement.option);
        return statement.option_value;
    }
    if (variable_value && *variable_value) {
        survey_note(survey, fact, FROM_ENVIRONMENT, statement.variable);
        return variable_value;
    }
    if (statement.configured)
        survey_note(survey, fact, FROM_CONFIGURATION, survey->config_path);
    return statement.configured;
}

bool survey_blame(const Survey *survey, Fact fact, Error *error) {
    Origin origin = survey->system->origins[fact];

    if (origin.kind == FROM_ROOT)
        error->kind = ERROR_INPUT;
    return origin.detail && error_prefix(error, "%s", origin.detail);
}
