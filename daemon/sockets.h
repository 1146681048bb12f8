/* The sockets that the daemon listens on: from systemd, from Android's init, or its own. */
#pragma once

#include <sys/stat.h>

#include "base/error.h"

typedef struct Sockets {
    int control, installd; /* -1 if there is none */
    bool by_systemd;       /* which starts the daemon again for the next client */

    /* Of a control socket that the daemon has bound, and removes again */
    char *path;
    struct stat bound;
} Sockets;

#define SOCKETS_NONE ((Sockets){.control = -1, .installd = -1})

/* Takes what was handed over. Without a control socket among that, binds `option`; with nothing, `fallback`.
 */
bool sockets_open(Sockets *sockets, const char *option, const char *fallback, Error *error);
void sockets_close(Sockets *sockets);
