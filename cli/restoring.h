/* Undoing the quickening of a file that was named on the command line. */
#pragma once

#include "cache/deodex/restore.h"
#include "cli/inspected.h"

/* Where its boot files are looked for: the stated root, else the tree and the folder that it lies in. */
typedef struct Surroundings {
    System system;
    Shelf shelf;
} Surroundings;

#define SURROUNDINGS_NONE ((Surroundings){.system = SYSTEM_NONE})

void surroundings_free(Surroundings *around);

/* `file` is a loaded ODEX or OAT file. Messages name it. */
bool inspected_restore(const Inspected *file, Command *command, Surroundings *around, Restored *restored,
                       Error *error);
