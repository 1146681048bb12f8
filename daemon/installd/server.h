/* Serves Android's installd protocol on the daemon's event loop. */
#pragma once

#include "base/error.h"

struct Daemon;
typedef struct InstalldServer InstalldServer;

/*
 * Lays out /data and accepts clients on `socket_fd`, which is bound and need not be listening yet.
 * Owns the descriptor from now on, also on failure. Starts no thread before the first request.
 */
InstalldServer *installd_server_new(struct Daemon *daemon, int socket_fd, Error *error);

/* Waits for file work in progress and cancels its jobs, so call it before the queue is freed. Takes NULL. */
void installd_server_free(InstalldServer *server);
