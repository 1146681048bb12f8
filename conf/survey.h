/* The work in progress of system_open. */
#pragma once

#include "conf/boot-files.h"
#include "conf/evidence.h"
#include "conf/system.h"

typedef struct Survey {
    System *system;
    const SystemOptions *options;
    const SystemSettings *configured;
    const char *config_path;
    Properties properties;
    bool has_build_prop;
    Sample sample;
    ImageSample image;  /* looked for only if nothing else tells the release */
    bool out_of_memory; /* sticky */
} Survey;

/* A copy that lives as long as the system. */
const char *survey_keep(Survey *survey, const char *text);

void survey_note(Survey *survey, Fact fact, OriginKind kind, const char *detail);

/* The ways in which a user may state one fact. */
typedef struct Statement {
    const char *option, *option_value, *variable, *configured;
} Statement;

/* What the user said, or NULL. Notes where. */
const char *survey_stated(Survey *survey, Fact fact, Statement statement);

/* Adds to `error` where the refused fact came from, and returns false. What the root says counts as input. */
bool survey_blame(const Survey *survey, Fact fact, Error *error);

bool survey_boot_classpath(Survey *survey, Error *error);

/* The last step, once the release is known: VM build, inline table and flags. */
bool survey_vm(Survey *survey, Error *error);
