/* The daemon's settings, root and System: reading them at the start, and again later. */
#pragma once

#include "daemon/daemon.h"

bool configure_start(Daemon *daemon, Error *error);
void configure_free(Daemon *daemon);

/* For SIGHUP. A failure changes nothing. */
bool configure_reload(Daemon *daemon, Error *error);

/* Reads the System again if the files that describe it have changed. No job may be running. */
bool configure_refresh_system(Daemon *daemon, Error *error);
