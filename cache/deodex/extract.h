/* Writes the restored DEX files of one ODEX or OAT file to a host path. */
#pragma once

#include "cache/deodex/restore.h"

typedef enum OutputForm { OUTPUT_DEX, OUTPUT_ARCHIVE, OUTPUT_FOLDER } OutputForm;

typedef struct Extraction {
    const char *path;
    OutputForm form;
    struct stat input;  /* never replaced, */
    const Shelf *shelf; /* nor is a boot file that was read */
} Extraction;

/* By the name and by what is there. Several DEX files for a name that ends in .dex is wrong usage. */
bool extraction_choose_form(Extraction *extraction, size_t n_dex_files, Error *error);

/* Each file appears whole or not at all. An archive that exists keeps its other entries. */
bool extraction_write(const Extraction *extraction, const Restored *restored, Error *error);
