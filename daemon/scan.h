/* Submits every file of the watched folders, a few at a time, so that the queue stays open to others. */
#pragma once

#include "daemon/daemon.h"

typedef struct Scan Scan;

Scan *scan_new(Daemon *daemon, Error *error);

/* Takes NULL. */
void scan_free(Scan *scan);

/* Starts from the event loop, after the scan in progress if there is one. */
void scan_request(Scan *scan);
