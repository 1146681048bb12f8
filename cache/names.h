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

/* Whether any file, fresh or not, has the name of the source's sibling. */
bool name_has_sibling(const Root *root, const char *source);

/* The same for its cache entry, and for either. */
bool name_has_entry(const Root *root, const char *source);
bool name_has_odex(const Root *root, const char *source);
