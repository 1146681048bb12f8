/* The archives that a pass looks at, most recently used first. None is opened. */
#pragma once

#include "cache/listing.h"
#include "conf/system.h"

typedef struct App {
    const char *path;
    struct timespec last_used;
    uint64_t fingerprint; /* changes with the file, and with the boot classpath that it is built against */
} App;

/* Starts zeroed. */
typedef struct AppList {
    Listing listing;
    App *apps;
    size_t count;
} AppList;

bool app_list_read(AppList *list, const System *system, Error *error);
void app_list_free(AppList *list);
