/* The steps that one file of a batch goes through. Each sets `state`, and may run on any thread. */
#pragma once

#include "cache/batch.h"
#include "cache/staged.h"

typedef enum TaskState { TASK_NEW, TASK_READ, TASK_STAGED, TASK_DONE } TaskState;

typedef struct Task {
    const BatchFile *file;
    size_t position; /* in the boot classpath; the number of elements for any other file */
    Draft *draft;    /* a boot element's stays with the Boot, whose later elements link to it */

    TaskState state;
    ResultKind result; /* once done */
    bool is_stranded;  /* has no code, and its sibling is of no use */
    Freshness freshness;
    Place place;
    Ownership ownership;
    Staged staged;
    Converted converted;
    Error error;
} Task;

/* Whether a boot element certainly has to be built, whatever the elements before it turn out to be. */
bool task_is_certain(const Task *task, const Boot *boot);

/*
 * Finds the file fresh, or inflates and checks it. The elements before it must be open, unless it is
 * `certain`. A boot element that is fresh is opened.
 */
void task_read(Task *task, Boot *boot, bool certain, unsigned n_threads);

/* Optimizes it into a staged file. */
void task_stage(Task *task, const Boot *boot, unsigned n_threads);
void task_commit(Task *task);

/* Frees all but the draft. It may be called twice. */
void task_release(Task *task);
