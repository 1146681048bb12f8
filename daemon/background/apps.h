/* The archives that a pass looks at, boot jars and then the most recently used first. None is opened. */
#pragma once

#include "cache/listing.h"
#include "conf/system.h"

typedef struct App {
    const char *path;
    size_t boot_position; /* the length of the boot classpath if it is not on it */
    struct timespec last_used;
    uint64_t fingerprint; /* changes with the file, and with the boot classpath that it is built against */
} App;

/* Starts zeroed. */
typedef struct AppList {
    Listing listing;
    App *apps;
    size_t count;
} AppList;

/* Those in the package manager's folders and in `more_folders`, and any other that has a cache entry. */
bool app_list_read(AppList *list, const System *system, const TextList *more_folders, Error *error);
void app_list_free(AppList *list);
