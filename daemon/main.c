/* dexoptd: the command line, and what the process needs before it serves. */
#include <fcntl.h>
#include <getopt.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "daemon/daemon.h"
#include "daemon/log.h"

enum { WANTED_DESCRIPTORS = 16384 };

static const char help[] =
    "Usage: dexoptd [--root DIR] [--config FILE] [--socket PATH]\n"
    "Keeps an Android system's dalvik-cache up to date, for dexoptctl and the package manager.\n"
    "\n"
    "  --root DIR           the folder that stands for the device's /\n"
    "  --config FILE        in place of " SYSCONFDIR "/dexoptd.conf\n"
    "  --socket PATH        listen here, unless systemd hands over a control socket\n"
    "  --release VERSION    2.2 to 4.4.4, as in build.prop\n"
    "  --arch ARCH          arm, x86 or mips\n"
    "  --flags FLAGS        such as v=a,o=v,m=y,u=n\n"
    "  --bootclasspath A:B  the boot jars, as device paths\n"
    "  --help, --version\n"
    "\n"
    "Example: dexoptd --root ./image --socket ./control\n";

typedef enum Action { ACTION_SERVE, ACTION_HELP = 'h', ACTION_VERSION = 'V', ACTION_MISUSE = '?' } Action;

static Action parse_arguments(DaemonOptions *options, int argc, char **argv) {
    SystemOptions *system = &options->system;
    const char **values[] = {&system->root, &options->config, &options->socket,      &system->release,
                             &system->arch, &system->flags,   &system->bootclasspath};
    static const struct option known[] = {
        {"root", required_argument, NULL, 0},           {"config", required_argument, NULL, 0},
        {"socket", required_argument, NULL, 0},         {"release", required_argument, NULL, 0},
        {"arch", required_argument, NULL, 0},           {"flags", required_argument, NULL, 0},
        {"bootclasspath", required_argument, NULL, 0},  {"help", no_argument, NULL, ACTION_HELP},
        {"version", no_argument, NULL, ACTION_VERSION}, {0}};

    for (int index, found; (found = getopt_long(argc, argv, "h", known, &index)) >= 0;
         *values[index] = optarg)
        if (found)
            return (Action)found;
    if (optind == argc)
        return ACTION_SERVE;
    log_error("takes no operand, but was given \"%s\"", argv[optind]);
    return ACTION_MISUSE;
}

static void prepare_process(void) {
    struct rlimit limit;

    /* If standard error were closed, the log would go into whichever file got its number. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            (void)open("/", O_RDONLY);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < WANTED_DESCRIPTORS) {
        limit.rlim_cur = MIN(limit.rlim_max, WANTED_DESCRIPTORS);
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
#ifdef M_ARENA_MAX
    /* Each further arena would reserve 64 MiB of a worker's limit. */
    mallopt(M_ARENA_MAX, 1);
#endif
}

int main(int argc, char **argv) {
    DaemonOptions options = {0};
    Error error = {0};

    log_open();
    switch (parse_arguments(&options, argc, argv)) {
    case ACTION_HELP:
        return fputs(help, stdout) < 0 ? ERROR_SYSTEM : 0;
    case ACTION_VERSION:
        return puts("dexoptd (" PACKAGE_NAME ") " PACKAGE_VERSION) < 0 ? ERROR_SYSTEM : 0;
    case ACTION_MISUSE:
        log_error("see dexoptd --help");
        return ERROR_USAGE;
    case ACTION_SERVE:
        break;
    }
    prepare_process();
    if (daemon_run(&options, &error))
        return 0;
    log_error("%s", error.message);
    return (int)error.kind;
}
