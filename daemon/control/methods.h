/* The methods of the control interface, and the few of a bus daemon's that clients expect. */
#pragma once

#include "daemon/control/peer.h"

/* Returns a negative errno on failure. */
int methods_attach(Peer *peer);

int method_submit(sd_bus_message *message, void *peer, sd_bus_error *error);
