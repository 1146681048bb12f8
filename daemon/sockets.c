#include "daemon/sockets.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <sys/socket.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"
#include "ipc/control.h"

#define ANDROID_SOCKET "ANDROID_SOCKET_installd"

enum { FOLDER_MODE = 0755, OPEN_TO_ALL_UMASK = 0111 };

static bool adopt(int *slot, int fd, const char *name, Error *error) {
    if (*slot >= 0)
        return error_usage(error, "more than one %s socket was handed over", name);
    if (sd_is_socket(fd, AF_UNIX, SOCK_STREAM, -1) <= 0)
        return error_usage(error, "the %s socket (descriptor %d) is not a local stream socket", name, fd);
    *slot = fd;
    return (fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 && fcntl(fd, F_SETFL, O_NONBLOCK) == 0 &&
            listen(fd, SOMAXCONN) == 0) ||
           error_from_errno(error, errno, "listen on the %s socket", name);
}

/* systemd names a socket after its unit unless told otherwise, so any name but "installd" will do for
 * control. */
static bool take_from_systemd(Sockets *sockets, Error *error) {
    AUTO_FREE char **names = NULL;
    int count = sd_listen_fds_with_names(true, &names);
    bool taken = count >= 0 || error_from_errno(error, -count, "take the sockets from systemd");

    for (int i = 0; i < count; i++) {
        bool is_installd = text_equal(names[i], "installd");
        taken = taken && adopt(is_installd ? &sockets->installd : &sockets->control, SD_LISTEN_FDS_START + i,
                               is_installd ? "installd" : "control", error);
        free(names[i]);
    }
    sockets->by_systemd = count > 0;
    return taken;
}

static bool take_from_android(Sockets *sockets, Error *error) {
    const char *text = getenv(ANDROID_SOCKET);
    char *end;

    if (!text)
        return true;
    long fd = strtol(text, &end, 10);
    if (end == text || *end || fd < 0 || fd > INT32_MAX)
        return error_usage(error, ANDROID_SOCKET " is \"%s\", which is not a descriptor", text);
    sockets->by_systemd = false;
    return adopt(&sockets->installd, (int)fd, "installd", error);
}

/* A child that a daemon forked just before it was killed keeps the socket open for a moment longer. */
static bool listener_is_dead(int probe) {
    struct ucred listener;

    return getsockopt(probe, SOL_SOCKET, SO_PEERCRED, &listener, &(socklen_t){sizeof listener}) == 0 &&
           listener.pid > 0 && kill(listener.pid, 0) < 0 && errno == ESRCH;
}

/* Removes the socket of a daemon that was killed, and nothing else. */
static bool clear_path(const struct sockaddr_un *address, Error *error) {
    const char *path = address->sun_path;
    struct stat status;

    if (lstat(path, &status) < 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return error_system(error, "%s exists and is not a socket", path);
    AUTO_CLOSE int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool connected = connect(probe, (const struct sockaddr *)address, sizeof *address) == 0;
    if (connected ? !listener_is_dead(probe) : errno == EAGAIN)
        return error_system(error, "another daemon is listening on %s", path);
    return ((connected || errno == ECONNREFUSED) && unlink(path) == 0) ||
           error_from_errno(error, errno, "replace %s", path);
}

/* Anyone may connect: what a peer may do follows from its credentials. */
static bool bind_control(Sockets *sockets, const char *path, Error *error) {
    struct sockaddr_un address, folder;

    if (!control_address(&address, path, error) || !clear_path(&address, error))
        return false;
    AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    folder = address;
    mode_t mask = umask(0);
    (void)mkdir(dirname(folder.sun_path), FOLDER_MODE);
    umask(OPEN_TO_ALL_UMASK);
    bool bound = fd >= 0 && bind(fd, (const struct sockaddr *)&address, sizeof address) == 0;
    umask(mask);
    if (!bound || lstat(path, &sockets->bound) < 0)
        return error_from_errno(error, errno, "bind %s", path);
    sockets->by_systemd = false;
    sockets->path = strdup(path);
    return sockets->path ? adopt(&sockets->control, fd_take(&fd), "control", error) : error_no_memory(error);
}

bool sockets_open(Sockets *sockets, const char *option, const char *fallback, Error *error) {
    if (!take_from_systemd(sockets, error) || !take_from_android(sockets, error))
        return false;
    if (sockets->control >= 0 || (sockets->installd >= 0 && !option))
        return true;
    return bind_control(sockets, option ? option : fallback, error);
}

void sockets_close(Sockets *sockets) {
    struct stat now;

    if (sockets->path && lstat(sockets->path, &now) == 0 && now.st_dev == sockets->bound.st_dev &&
        now.st_ino == sockets->bound.st_ino)
        (void)unlink(sockets->path);
    free(TAKE_PTR(sockets->path));
    fd_close(&sockets->control);
    fd_close(&sockets->installd);
}
