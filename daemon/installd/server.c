#include "daemon/installd/server.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "conf/system.h"
#include "daemon/installd/client.h"
#include "daemon/log.h"
#include "daemon/timer.h"

enum { MAX_CLIENTS = 256, ACCEPT_PAUSE_USEC = 250000 };

struct InstalldServer {
    InstalldClients clients;
    int fd;
    sd_event_source *listener;
    Timer pause;
};

static void resume_accepting(void *context) {
    InstalldServer *server = context;
    sd_event_source_set_enabled(server->listener, SD_EVENT_ON);
}

/* The connection stays in the backlog, and would wake the loop again at once. */
static void pause_accepting(InstalldServer *server) {
    sd_event_source_set_enabled(server->listener, SD_EVENT_OFF);
    timer_set(&server->pause, ACCEPT_PAUSE_USEC);
}

/* The package manager connects again when it finds its connection closed. */
static bool make_room(InstalldServer *server) {
    if (server->clients.count < MAX_CLIENTS)
        return true;
    if (!installd_clients_drop_idle(&server->clients))
        return false;
    log_warning("installd: closed the most idle of %d connections for a new one", MAX_CLIENTS);
    return true;
}

static int on_connection(sd_event_source *source UNUSED, int fd, uint32_t events UNUSED, void *context) {
    InstalldServer *server = context;
    Error error = {0};

    if (!make_room(server)) {
        pause_accepting(server);
        return 0;
    }
    int client_fd = accept4(fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client_fd >= 0) {
        if (!installd_clients_add(&server->clients, client_fd, &error))
            log_error("installd: %s", error.message);
    } else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
        log_error("installd: accept a connection: %m");
        pause_accepting(server);
    }
    return 0;
}

static bool start_listening(InstalldServer *server, sd_event *event, Error *error) {
    if (listen(server->fd, SOMAXCONN) < 0 || fcntl(server->fd, F_SETFL, O_NONBLOCK) < 0)
        return error_from_errno(error, errno, "listen");
    int result = sd_event_add_io(event, &server->listener, server->fd, EPOLLIN, on_connection, server);
    if (result < 0)
        return error_from_errno(error, -result, "watch the socket");
    return timer_init(&server->pause, event, resume_accepting, server, error);
}

InstalldServer *installd_server_new(Daemon *daemon, int socket_fd, Error *error) {
    InstalldServer *server = calloc(1, sizeof *server);

    if (!server) {
        fd_close(&socket_fd);
        error_no_memory(error);
        return NULL;
    }
    server->fd = socket_fd;
    server->clients.daemon = daemon;
    TAILQ_INIT(&server->clients.list);

    if (geteuid() != 0)
        log_warning("installd: without root's privileges, files cannot be given to their apps");
    Device *device = &server->clients.device;
    if (device_open(device, daemon->root,
                    daemon->system->is_art ? INSTALLD_5_1 : daemon->system->target.profile.installd, error) &&
        system_require_writable(daemon->system, error) && start_listening(server, daemon->event, error) &&
        device_lay_out(device, error))
        return server;
    error_prefix(error, "installd");
    error->kind = ERROR_INPUT; /* for the exit status 1 of Android's installd */
    installd_server_free(server);
    return NULL;
}

void installd_server_free(InstalldServer *server) {
    if (!server)
        return;
    installd_clients_drop_all(&server->clients);
    device_free(&server->clients.device);
    timer_free(&server->pause);
    sd_event_source_disable_unref(server->listener);
    fd_close(&server->fd);
    free(server);
}
