/* Dalvik's names for the ODEX files of a source. All paths are device paths. */
#pragma once

#include <limits.h>

#include "cache/source.h"

#define CACHE_FOLDER "/data/dalvik-cache"
#define ARCHIVE_ENTRY_SUFFIX "@classes.dex"

/* "/data/app/a.apk" gives "data@app@a.apk@classes.dex". Refuses a relative path, and a name too long. */
bool name_of_entry(const char *source, SourceKind kind, char name[NAME_MAX + 1], Error *error);

/* "/system/app/a.apk" gives "/system/app/a.odex". False for a bare DEX and a name without extension. */
bool name_of_sibling(const char *source, char path[PATH_MAX]);

/* Ends in .apk, .jar or .zip. */
bool name_is_archive(const char *path);
