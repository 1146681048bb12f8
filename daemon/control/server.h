/* Serves the control interface on the daemon's event loop. */
#pragma once

#include "daemon/daemon.h"

typedef struct ControlServer ControlServer;

/* Borrows `socket_fd`, which listens and does not block. */
ControlServer *control_server_new(Daemon *daemon, int socket_fd, Error *error);

/* Takes NULL. */
void control_server_free(ControlServer *server);

/* Sends JobChanged to the subscribers that may see the job. */
void control_server_announce(ControlServer *server, const Job *job);
