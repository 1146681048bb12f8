/* mock-logind ADDRESS FILE: logind on a test's own bus. IdleHint is false while FILE exists. */
#include <stdio.h>
#include <systemd/sd-bus.h>
#include <unistd.h>

#include "base/macros.h"

static int get_idle_hint(sd_bus *bus UNUSED, const char *path UNUSED, const char *interface UNUSED,
                         const char *property UNUSED, sd_bus_message *reply, void *file,
                         sd_bus_error *error UNUSED) {
    return sd_bus_message_append(reply, "b", access(file, F_OK) < 0);
}

static const sd_bus_vtable manager[] = {
    SD_BUS_VTABLE_START(0),
    SD_BUS_PROPERTY("IdleHint", "b", get_idle_hint, 0, 0),
    SD_BUS_VTABLE_END,
};

int main(int argc, char **argv) {
    CLEANUP(sd_bus_unrefp) sd_bus *bus = NULL;

    if (argc != 3 || sd_bus_new(&bus) < 0 || sd_bus_set_address(bus, argv[1]) < 0 ||
        sd_bus_set_bus_client(bus, true) < 0 || sd_bus_start(bus) < 0 ||
        sd_bus_add_object_vtable(bus, NULL, "/org/freedesktop/login1", "org.freedesktop.login1.Manager",
                                 manager, argv[2]) < 0 ||
        sd_bus_request_name(bus, "org.freedesktop.login1", 0) < 0)
        return 1;
    puts("ready");
    fflush(stdout);
    for (int result; (result = sd_bus_process(bus, NULL)) >= 0;)
        if (result == 0 && sd_bus_wait(bus, UINT64_MAX) < 0)
            break;
    return 0;
}
