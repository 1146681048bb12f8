#include "daemon/worker/template.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/io.h"
#include "daemon/worker/child.h"

bool template_start(Template *template, const WorkerSetup *setup, Error *error) {
    int ends[2];

    if (!channel_pair(ends))
        return error_from_errno(error, errno, "start the workers' template");
    AUTO_CLOSE int ours = ends[0], theirs = ends[1];
    pid_t pid = fork();
    if (pid < 0)
        return error_from_errno(error, errno, "start the workers' template");
    if (pid == 0)
        template_main(theirs, setup);
    *template = (Template){.pid = pid, .channel = fd_take(&ours), .spare = -1};
    return true;
}

void template_stop(Template *template) {
    if (!template->pid)
        return;
    if (template->spare >= 0)
        close(template->spare);
    close(template->channel);
    kill(template->pid, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(template->pid, NULL, 0));
    template->pid = 0;
}

static bool has_hung_up(int channel) {
    return poll(&(struct pollfd){.fd = channel}, 1, 0) > 0;
}

static int ask_for_worker(const Template *template) {
    int ends[2];

    if (!channel_pair(ends))
        return -1;
    AUTO_CLOSE int ours = ends[0], theirs = ends[1];
    return channel_send(template->channel, "", 1, &theirs, 1) ? fd_take(&ours) : -1;
}

void template_keep_spare(Template *template) {
    if (template->pid && template->spare < 0)
        template->spare = ask_for_worker(template);
}

int template_take_worker(Template *template) {
    AUTO_CLOSE int spare = atomic_exchange(&template->spare, -1);

    return spare >= 0 && !has_hung_up(spare) ? fd_take(&spare) : ask_for_worker(template);
}
