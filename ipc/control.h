/* The control interface: D-Bus, peer to peer. dexoptd-control(7) describes it. */
#pragma once

#include <sys/un.h>
#include <systemd/sd-bus.h>

#include "base/error.h"

#define CONTROL_NAME "org.dexoptd"
#define CONTROL_OBJECT "/org/dexoptd"
#define CONTROL_INTERFACE "org.dexoptd.Manager1"
#define CONTROL_ERROR_BUSY "org.dexoptd.Error.Busy"
#define CONTROL_ERROR_NO_SUCH_JOB "org.dexoptd.Error.NoSuchJob"

enum { CONTROL_MAX_PATHS = 16384 };

bool control_address(struct sockaddr_un *address, const char *path, Error *error);

/* Whether sd-bus takes it as a string: UTF-8 that holds no surrogate and no noncharacter. */
bool control_text_is_valid(const char *text);

/* The daemon's end of an accepted connection. Owns `fd`, also on failure. Returns a negative errno or 0. */
int control_accept(sd_bus **bus, int fd);

/* A client's end. Nothing is exchanged before the first call. */
bool control_connect(sd_bus **bus, const char *path, Error *error);
bool control_new_call(sd_bus *bus, const char *method, sd_bus_message **call, Error *error);

/* Waits for the reply: for as long as it takes if the method `is_long`. */
bool control_call(sd_bus_message *call, bool is_long, sd_bus_message **reply, Error *error);
