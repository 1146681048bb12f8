/* The parts of `dexoptctl info`. Messages do not name the file. */
#pragma once

#include "cli/inspected.h"
#include "cli/sheet.h"
#include "optimizer/dump/census.h"

/* info-dalvik.c */
bool info_dex(Sheet sheet, const Inspected *file, Error *error);
bool info_archive(Sheet sheet, const Inspected *file, Error *error);
bool info_odex(Sheet sheet, const Inspected *file, const System *system, Error *error);
bool info_dex_facts(Sheet sheet, const Dex *dex, InstructionSet set, Census *census, Error *error);

/* info-fresh.c */
void info_freshness(Sheet sheet, const Inspected *file, const Odex *odex, const System *system);
void info_oat_freshness(Sheet sheet, const Inspected *file, const Oat *oat, const System *system);

/* info-art.c */
bool info_oat(Sheet sheet, const Inspected *file, const System *system, Error *error);
bool info_image(Sheet sheet, const Inspected *file, Error *error);
