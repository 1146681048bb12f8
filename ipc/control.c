#include "ipc/control.h"

#include <errno.h>
#include <sys/socket.h>

#include "base/io.h"

#define CLOSED_MESSAGE "the daemon closed the connection: it is busy, or has stopped"

bool control_address(struct sockaddr_un *address, const char *path, Error *error) {
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof address->sun_path)
        return error_usage(error, "the socket's path \"%s\" must have 1 to %zu bytes", path,
                           sizeof address->sun_path - 1);
    strcpy(address->sun_path, path);
    return true;
}

static bool is_character(uint32_t code, unsigned n_more) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};

    return code >= least[n_more] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) &&
           (code < 0xfdd0 || code > 0xfdef) && (code & 0xfffe) != 0xfffe;
}

bool control_text_is_valid(const char *text) {
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        uint32_t code = *at++;
        if (code < 0x80)
            continue;
        if (code < 0xc0 || code >= 0xf8)
            return false;
        unsigned n_more = code < 0xe0 ? 1 : code < 0xf0 ? 2 : 3;
        code &= 0x3fu >> n_more;
        for (unsigned i = 0; i < n_more; i++) {
            if ((*at & 0xc0) != 0x80)
                return false;
            code = code << 6 | (*at++ & 0x3f);
        }
        if (!is_character(code, n_more))
            return false;
    }
    return true;
}

static int new_bus(sd_bus **bus, int fd) {
    AUTO_CLOSE int owned = fd;
    int result = sd_bus_new(bus);

    if (result >= 0)
        result = sd_bus_set_fd(*bus, fd, fd);
    if (result < 0)
        return result;
    fd_take(&owned);
    return sd_bus_negotiate_fds(*bus, false);
}

/* The daemon judges a peer by the socket's credentials, so sd-bus is to let everyone through. */
int control_accept(sd_bus **bus, int fd) {
    const sd_id128_t server = SD_ID128_MAKE(8d, 51, c0, 3e, 64, 65, 47, 78, 9f, 70, 74, 64, b2, 1a, e7, 05);
    int result = new_bus(bus, fd);

    if (result >= 0)
        result = sd_bus_set_server(*bus, true, server);
    if (result >= 0) /* else it refuses a peer whose PID is outside our namespace */
        result = sd_bus_set_anonymous(*bus, true);
    if (result >= 0)
        result = sd_bus_set_trusted(*bus, true);
    if (result >= 0)
        result = sd_bus_set_sender(*bus, CONTROL_NAME);
    return result < 0 ? result : sd_bus_start(*bus);
}

bool control_connect(sd_bus **bus, const char *path, Error *error) {
    struct sockaddr_un address;

    if (!control_address(&address, path, error))
        return false;
    AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect(fd, (const struct sockaddr *)&address, sizeof address) < 0)
        return error_from_errno(error, errno, "cannot reach the daemon at %s", path);
    int result = new_bus(bus, fd_take(&fd));
    if (result >= 0)
        result = sd_bus_start(*bus);
    if (result == -EPIPE || result == -ECONNRESET)
        return error_system(error, CLOSED_MESSAGE);
    return result >= 0 || error_from_errno(error, -result, "connect to %s", path);
}

bool control_new_call(sd_bus *bus, const char *method, sd_bus_message **call, Error *error) {
    int result =
        sd_bus_message_new_method_call(bus, call, CONTROL_NAME, CONTROL_OBJECT, CONTROL_INTERFACE, method);

    return result >= 0 || error_from_errno(error, -result, "call the daemon");
}

bool control_call(sd_bus_message *call, bool is_long, sd_bus_message **reply, Error *error) {
    CLEANUP(sd_bus_error_free) sd_bus_error failure = SD_BUS_ERROR_NULL;
    int result = sd_bus_call(NULL, call, is_long ? UINT64_MAX : 0, &failure, reply);

    if (result >= 0)
        return true;
    if (result == -ECONNRESET || result == -ENOTCONN || result == -EPIPE)
        return error_system(error, CLOSED_MESSAGE);
    if (!failure.message || result == -ETIMEDOUT)
        return error_from_errno(error, -result, "call the daemon");

    ErrorKind kind = sd_bus_error_has_name(&failure, CONTROL_ERROR_NO_SUCH_JOB)   ? ERROR_INPUT
                     : sd_bus_error_has_name(&failure, SD_BUS_ERROR_INVALID_ARGS) ? ERROR_USAGE
                                                                                  : ERROR_SYSTEM;
    return error_set(error, kind, "%s", failure.message);
}
