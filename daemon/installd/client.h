/* One connection. Its requests are served one after the other, and those of different clients side by side.
 */
#pragma once

#include <sys/queue.h>

#include "daemon/daemon.h"
#include "daemon/installd/device.h"

typedef struct InstalldClient InstalldClient;

typedef struct InstalldClients {
    Daemon *daemon;
    Device device;
    TAILQ_HEAD(, InstalldClient) list; /* the one that has been silent longest is first */
    unsigned count;
} InstalldClients;

/* Owns `fd`, also on failure. */
bool installd_clients_add(InstalldClients *clients, int fd, Error *error);

/* Closes the connection that has been silent longest. False if each has a request running. */
bool installd_clients_drop_idle(InstalldClients *clients);

/* Waits for file work in progress, and replies to it. */
void installd_clients_drop_all(InstalldClients *clients);
