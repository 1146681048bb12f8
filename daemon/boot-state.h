/* The boot classpath that jobs are run against, and the template that holds it. */
#pragma once

#include "daemon/daemon.h"
#include "daemon/stamps.h"
#include "daemon/worker/template.h"

/* Starts zeroed. Running jobs read it, so it may be changed only while there are none. */
typedef struct BootState {
    System system;          /* a shallow copy of the daemon's, less the boot jars that do not exist */
    const char *absent_jar; /* the first of those */
    Witness absences;       /* of those, or on ART of the image files, present or not */
    const Witness *system_files;

    Boot boot;
    Template template;
    Stamps stamps; /* as this system reads archives; running jobs add to them */

    pthread_mutex_t summing;
    size_t n_sound; /* the first elements, whose checksums running jobs have found right */
} BootState;

/* Opens nothing yet. */
bool boot_state_begin(BootState *state, Daemon *daemon, Error *error);
void boot_state_free(BootState *state);

static inline bool boot_state_has_begun(const BootState *state) {
    return state->boot.path != NULL;
}

static inline bool boot_state_is_complete(const BootState *state) {
    return boot_state_has_begun(state) && state->boot.n_open == state->boot.n_elements;
}

/* The jar that needs a job before the next element can be opened. */
static inline const char *boot_state_next_jar(const BootState *state) {
    return state->boot.elements[state->boot.n_open].jar;
}

/* Opens elements for as long as their siblings serve. */
bool boot_state_open_siblings(BootState *state, Error *error);

/* Opens the next element after its job, which gave the stamp. */
bool boot_state_open_entry(BootState *state, SourceStamp stamp, Error *error);

/* Starts the template unless there is one. */
bool boot_state_start_template(BootState *state, const DaemonSettings *settings, Error *error);

/*
 * From any thread: tests the checksums of the siblings among the first `n_boot` elements, each once. An entry
 * had its own tested by its job.
 */
bool boot_state_check_sums(BootState *state, size_t n_boot, Error *error);

/* From any thread: whether every file that it was derived from is as it was. */
bool boot_state_is_current(const BootState *state);
