#include "daemon/control/policy.h"

#include <errno.h>
#include <sys/fsuid.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"
#include "daemon/timer.h"

#define NANOSECONDS UINT64_C(1000000000)

/* Where only the package manager puts files. Elsewhere a guest could fill the cache with its own. */
static const char *const guest_folders[] = {"/data/app/", "/data/app-private/", "/mnt/asec/", "/system/",
                                            "/vendor/"};

bool caller_identify(Caller *caller, int socket_fd) {
    struct ucred peer;

    if (getsockopt(socket_fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) < 0)
        return false;
    *caller = (Caller){peer.uid, peer.gid, .is_trusted = peer.uid == 0 || peer.uid == geteuid()};
    return true;
}

bool caller_owns(const Caller *caller, const Job *job) {
    return caller->is_trusted || (job->request.guest.asks && job->request.guest.uid == caller->uid);
}

/* Other spellings of a path give other entries, and with "@" even the entry of another file. */
static bool is_plain_app_path(const char *path) {
    if (strchr(path, '@') || strstr(path, "//") || strstr(path, "/./") || strstr(path, "/../"))
        return false;
    for (size_t i = 0; i < ARRAY_SIZE(guest_folders); i++)
        if (text_starts_with(path, guest_folders[i]))
            return true;
    return false;
}

/* The kernel decides, for every folder on the way too. The ids are this thread's alone. */
static int open_as(const Caller *caller, const Root *root, const char *path) {
    setfsgid(caller->gid);
    setfsuid(caller->uid);
    bool switched = (uid_t)setfsuid((uid_t)-1) == caller->uid && (gid_t)setfsgid((gid_t)-1) == caller->gid;
    int fd = switched ? root_open_file(root, path) : -1;
    int errnum = switched ? errno : EACCES;

    setfsuid(geteuid());
    setfsgid(getegid());
    errno = errnum;
    return fd;
}

bool caller_may_submit(const Caller *caller, const Root *root, JobRequest *request, Error *error) {
    struct stat status;

    if (caller->is_trusted)
        return true;
    if (request->reason < REASON_MANUAL)
        return error_system(error, "%s: permission denied: the reason \"%s\" needs privileges", request->path,
                            reason_name(request->reason));
    if (!is_plain_app_path(request->path))
        return error_system(error,
                            "%s: permission denied: only installed files can be submitted without privileges",
                            request->path);
    AUTO_CLOSE int fd = open_as(caller, root, request->path);
    if (fd < 0 || fstat(fd, &status) < 0)
        return error_from_errno(error, errno, "%s: open as user %u", request->path, (unsigned)caller->uid);
    request->guest = (Guest){true, caller->uid, status.st_dev, status.st_ino};
    return true;
}

static uint64_t *allowance_of(RateLimiter *limiter, uid_t uid) {
    return &limiter->paid_until[uid ? 1 + uid % (ARRAY_SIZE(limiter->paid_until) - 1) : 0];
}

void rate_charge(RateLimiter *limiter, uid_t uid, uint32_t per_second, size_t n_requests) {
    uint64_t *paid_until = allowance_of(limiter, uid), now = timer_now() * 1000;

    if (per_second)
        *paid_until = MAX(*paid_until, now) + n_requests * NANOSECONDS / per_second;
}

bool rate_allows(RateLimiter *limiter, uid_t uid, uint32_t per_second) {
    if (per_second &&
        *allowance_of(limiter, uid) + NANOSECONDS / per_second > timer_now() * 1000 + NANOSECONDS)
        return false;
    rate_charge(limiter, uid, per_second, 1);
    return true;
}
