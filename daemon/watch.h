/* Submits the apps that appear, change or go in the watched folders. When in doubt it asks for a scan. */
#pragma once

#include "daemon/daemon.h"

typedef struct Watch Watch;

/* Watches the folders of the present settings, and asks for the first scan. */
Watch *watch_new(Daemon *daemon, Error *error);

/* Takes NULL. */
void watch_free(Watch *watch);
