/* A file that info, dump, list or deps looks into. Messages name the file. */
#pragma once

#include "cache/archive.h"
#include "cli/command.h"
#include "optimizer/dump/printer.h"
#include "optimizer/oat/oat.h"
#include "optimizer/optimize.h"

typedef enum FileKind { FILE_DEX, FILE_ARCHIVE, FILE_ODEX, FILE_OAT, FILE_IMAGE } FileKind;

/* Starts zeroed, and is to be freed after failure too. */
typedef struct Inspected {
    const char *name;
    char *device_path; /* NULL if it lies outside the root */
    struct stat status;
    Bytes file;
    FileKind kind;    /* once an archive's code is loaded, the kind of its classes.dex */
    bool refuses_037; /* as Dalvik's dexdump does; the caller may set it */

    /* Set by inspected_load */
    bool lacks_code; /* why it failed: a sound archive without classes.dex */
    MutableBytes copy;
    Input input;
    Odex odex;
    Oat oat;
} Inspected;

/* Maps a host path, or failing that a device path, and tells its kind by its content. */
bool inspected_open(Inspected *file, Command *command, const char *name, Error *error);
void inspected_free(Inspected *file);

/*
 * Makes the checks of Dalvik's tools: a DEX gets the structural check, an ODEX both checksums, and an OAT
 * file a check of every record. With `ignore_checksums`, an ODEX with a wrong one gets only a warning.
 */
bool inspected_load(Inspected *file, const Command *command, bool ignore_checksums, Error *error);

/* Of a loaded file. Only an OAT file has more than one, and names them by their locations. */
size_t inspected_dex_count(const Inspected *file);
const Dex *inspected_dex(const Inspected *file, size_t position);
const char *inspected_dex_name(const Inspected *file, size_t position);

/* Writes to standard output, and escapes control characters if that is a terminal. */
Printer standard_printer(void);

/* Whether the program runs under the name of the verb's classic tool. */
bool acts_as_classic_tool(const Command *command);
