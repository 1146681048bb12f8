/* ART's names for the OAT files of a source, and for its boot image. All paths are device paths. */
#pragma once

#include "cache/place.h"
#include "conf/release.h"

#define DEFAULT_IMAGE_LOCATION "/system/framework/boot.art"

/* "/data/dalvik-cache/ISA/data@app@a.apk@classes.dex" */
bool art_entry_path(const char *source, const char *isa, char path[PATH_MAX], Error *error);

/* "/system/app/A/A.apk" gives "/system/app/A/ISA/A.odex", and from Android 6 "/system/app/A/oat/ISA/A.odex".
 */
bool art_sibling_path(const System *system, const char *source, const char *isa, char path[PATH_MAX]);

/* The way back, to "/system/app/A/A.odex". False if `sibling` is not in such a folder. */
bool art_path_beside_source(const System *system, const char *sibling, char path[PATH_MAX]);

/* Puts the folder of the instruction set before the last name: "/system/framework/ISA/boot.art". */
bool art_shipped_path(const char *location, const char *isa, char path[PATH_MAX]);

/* The name of the folder that holds `path` if that is an instruction set's, else NULL. The text is static. */
const char *art_isa_of_path(const char *path);

/* Each creates the folders that are absent. */
bool art_place_entry(Place *place, const Root *root, const char *source, const char *isa, Error *error);
bool art_place_sibling(Place *place, const System *system, const char *source, const char *isa, Error *error);
