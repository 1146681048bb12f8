#include "daemon/worker/child.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/io.h"
#include "base/pages.h"
#include "daemon/worker/warm.h"

/* The table of descriptors to poll: these two, then a copy of each worker's end of its channel. */
enum { POLL_DAEMON, POLL_SIGNALS, POLL_FIRST_WORKER, MAX_POLLED = 512 };

#define LARGE_SOURCE (256 * KIB)

typedef struct Nursery {
    const WorkerSetup *setup;
    Buffer filter;
    uint64_t own_size;

    Error failure; /* why no worker can be made, unless its kind is ERROR_NONE */

    struct pollfd polled[MAX_POLLED];
    pid_t workers[MAX_POLLED];
    nfds_t n_polled;
} Nursery;

static bool work(const Nursery *nursery, int channel, Error *error) {
    const WorkerSetup *setup = nursery->setup;
    struct stat source;
    Order order;
    int fds[2];

    if (!sandbox_enter(buffer_bytes(&nursery->filter), error))
        return false;
    Reply reply = {.type = REPLY_READY};
    reply_send(channel, &reply);
    if (!channel_has_message(channel))
        worker_warm_up();
    if (!channel_receive(channel, &order, sizeof order, fds, 2) || fstat(fds[0], &source) < 0)
        return error_from_errno(error, errno, "receive a job");

    uint64_t mapped = nursery->own_size + (uint64_t)source.st_size;
    if (!sandbox_seal(setup->memory_limit ? mapped + MIN(setup->memory_limit, INT64_MAX) : 0, error))
        return false;
    if ((uint64_t)source.st_size >= LARGE_SOURCE)
        pages_prefer_huge();
    if (order.idle_priority) {
        priority_set_idle_cpu();
        priority_set_idle_io();
    }
    setup->work(setup->context, &order, fds[0], fds[1], &reply);
    reply_send(channel, &reply);
    return true;
}

static _Noreturn void worker_main(const Nursery *nursery, int channel, pid_t parent) {
    Error error = {0};

    prctl(PR_SET_NAME, "dexoptd-worker", 0, 0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0);
    channel = sandbox_keep_only(channel);
    if (getppid() == parent && !work(nursery, channel, &error))
        reply_send_error(channel, &error);
    _exit(0);
}

static bool fork_worker(Nursery *nursery, int channel, Error *error) {
    pid_t self = getpid();

    if (nursery->n_polled == MAX_POLLED)
        return error_system(error, "too many workers are still being killed");
    pid_t pid = fork();
    if (pid < 0)
        return error_from_errno(error, errno, "fork a worker");
    if (pid == 0)
        worker_main(nursery, channel, self);
    nursery->workers[nursery->n_polled] = pid;
    nursery->polled[nursery->n_polled++] = (struct pollfd){.fd = channel};
    return true;
}

static void serve_daemon(Nursery *nursery) {
    Error error = nursery->failure;
    int channel;

    if (!channel_receive(nursery->polled[POLL_DAEMON].fd, &(char){0}, 1, &channel, 1))
        _exit(0);
    if (error.kind != ERROR_NONE || !fork_worker(nursery, channel, &error)) {
        reply_send_error(channel, &error);
        close(channel);
    }
}

static void report_exit(Nursery *nursery, pid_t pid, int status) {
    for (nfds_t i = POLL_FIRST_WORKER; i < nursery->n_polled; i++) {
        if (nursery->workers[i] != pid)
            continue;
        if (nursery->polled[i].fd >= 0)
            reply_send(nursery->polled[i].fd, &(Reply){.type = REPLY_EXITED, .wait_status = status});
        fd_close(&nursery->polled[i].fd);
        nursery->polled[i] = nursery->polled[--nursery->n_polled];
        nursery->workers[i] = nursery->workers[nursery->n_polled];
        return;
    }
}

static void reap_workers(Nursery *nursery) {
    struct signalfd_siginfo signal;
    int status;

    if (read(nursery->polled[POLL_SIGNALS].fd, &signal, sizeof signal) > 0)
        for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;)
            report_exit(nursery, pid, status);
}

static void kill_abandoned_workers(Nursery *nursery) {
    for (nfds_t i = POLL_FIRST_WORKER; i < nursery->n_polled; i++)
        if (nursery->polled[i].revents) {
            kill(nursery->workers[i], SIGKILL);
            fd_close(&nursery->polled[i].fd);
        }
}

/* 0 where there is no /proc. The template's mappings then count against a worker's limit. */
static uint64_t address_space_in_use(void) {
    AUTO_CLOSE int fd = open("/proc/self/statm", O_RDONLY);
    char text[32] = "";

    if (fd < 0 || read(fd, text, sizeof text - 1) < 0)
        return 0;
    return strtoull(text, NULL, 10) * (unsigned)getpagesize();
}

static bool get_ready(Nursery *nursery, Error *error) {
    const WorkerSetup *setup = nursery->setup;
    sigset_t child;

    if (!sandbox_drop_privileges(setup->account, error))
        return false;
    prctl(PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0); /* a change of user clears it */
    sigemptyset(&child);
    sigaddset(&child, SIGCHLD);
    sigprocmask(SIG_BLOCK, &child, NULL);
    nursery->polled[POLL_SIGNALS].fd = signalfd(-1, &child, SFD_NONBLOCK);
    if (nursery->polled[POLL_SIGNALS].fd < 0)
        return error_from_errno(error, errno, "watch for workers that end");
    pages_prefer_huge(); /* fewer page tables to copy for each worker */
    if (!sandbox_compile(&nursery->filter, error) ||
        (setup->prepare && !setup->prepare(setup->context, error)))
        return false;
    malloc_trim(0); /* what the heap holds in reserve would be added to every limit */
    nursery->own_size = address_space_in_use();
    return true;
}

_Noreturn void template_main(int channel, const WorkerSetup *setup) {
    Nursery nursery = {.setup = setup, .n_polled = POLL_FIRST_WORKER};

    prctl(PR_SET_NAME, "dexoptd-templ", 0, 0, 0);
    nursery.polled[POLL_DAEMON] = (struct pollfd){.fd = sandbox_keep_only(channel), .events = POLLIN};
    nursery.polled[POLL_SIGNALS] = (struct pollfd){.fd = -1, .events = POLLIN};
    if (nursery.polled[POLL_DAEMON].fd < 0)
        _exit(1);
    get_ready(&nursery, &nursery.failure);

    while (TEMP_FAILURE_RETRY(poll(nursery.polled, nursery.n_polled, -1)) > 0) {
        kill_abandoned_workers(&nursery);
        if (nursery.polled[POLL_SIGNALS].revents)
            reap_workers(&nursery);
        if (nursery.polled[POLL_DAEMON].revents)
            serve_daemon(&nursery);
    }
    _exit(1);
}
