/*
 * meter COMMAND...: runs it with its output discarded, and prints seconds, CPU seconds and peak KiB.
 * A child starts with its parent's peak memory, so the parent has to be as small as this.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { TIME_LIMIT_SECONDS = 600 };

static double now(void) {
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double seconds(struct timeval time) {
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

int main(int argc, char **argv) {
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC), status = 0;
    struct rusage usage;
    double start = now();
    pid_t child = argc > 1 ? fork() : -1;

    if (child == 0) {
        alarm(TIME_LIMIT_SECONDS);
        if (dup2(nowhere, STDOUT_FILENO) >= 0)
            execvp(argv[1], argv + 1);
        _exit(EXIT_FAILURE);
    }
    if (child < 0 || wait4(child, &status, 0, &usage) < 0)
        return EXIT_FAILURE;
    printf("%.6f %.6f %ld\n", now() - start, seconds(usage.ru_utime) + seconds(usage.ru_stime),
           usage.ru_maxrss);
    return status == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
