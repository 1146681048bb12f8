#include "daemon/chore.h"

#include <errno.h>
#include <signal.h>
#include <sys/eventfd.h>

#include "base/io.h"

/* The default of 8 MiB would use up a 32-bit address space with a few hundred chores. */
enum { STACK_SIZE = MIB };

static void *run(void *context) {
    Chore *chore = context;

    chore->work(chore->context);
    eventfd_write(chore->finished_fd, 1);
    return NULL;
}

static int on_finished(sd_event_source *source UNUSED, int fd UNUSED, uint32_t events UNUSED, void *context) {
    Chore *chore = context;

    chore_join(chore);
    chore->done(chore->context);
    return 0;
}

/* With every signal blocked, since those are the loop's. Returns an errno. */
static int create_thread(Chore *chore) {
    pthread_attr_t attributes;
    sigset_t all, before;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int errnum = pthread_create(&chore->thread, &attributes, run, chore);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return errnum;
}

static void release(Chore *chore) {
    chore->source = sd_event_source_disable_unref(chore->source);
    fd_close(&chore->finished_fd);
}

bool chore_start(Chore *chore, sd_event *event, Error *error) {
    chore->finished_fd = eventfd(0, EFD_CLOEXEC);
    int errnum = chore->finished_fd < 0 ? errno
                                        : -sd_event_add_io(event, &chore->source, chore->finished_fd, EPOLLIN,
                                                           on_finished, chore);

    if (errnum <= 0)
        errnum = create_thread(chore);
    if (errnum == 0)
        return true;
    release(chore);
    return error_from_errno(error, errnum, "start a thread");
}

void chore_join(Chore *chore) {
    if (!chore_running(chore))
        return;
    pthread_join(chore->thread, NULL);
    release(chore);
}
