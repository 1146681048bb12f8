/*
 * For LD_PRELOAD: makes one call of the malloc family or of mmap fail, in the program or in any library.
 * FAIL_ALLOCATION is its number, counted from 1 at the start of main.
 */
#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/types.h>
#include <unistd.h>

typedef int Main(int argc, char **argv, char **environment);

static Main *real_main;
static atomic_long countdown;
static atomic_bool is_armed;

static bool is_to_fail(void) {
    static const char note[] = "<allocation failed>\n";

    if (!is_armed)
        return false;
    long n_left = --countdown;
    if (n_left == 0 && write(STDERR_FILENO, note, sizeof note - 1) < 0)
        abort();
    if (n_left != 0)
        return false;
    errno = ENOMEM;
    return true;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the lists bring their own
#define INTERPOSE(name, failure, parameters, arguments) \
    void *name parameters {                             \
        static __typeof__(name) *real;                  \
        if (!real)                                      \
            real = dlsym(RTLD_NEXT, #name);             \
        return is_to_fail() ? failure : real arguments; \
    }

// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
INTERPOSE(malloc, NULL, (size_t size), (size))
INTERPOSE(calloc, NULL, (size_t count, size_t size), (count, size))
INTERPOSE(realloc, NULL, (void *old, size_t size), (old, size))
INTERPOSE(reallocarray, NULL, (void *old, size_t count, size_t size), (old, count, size))
INTERPOSE(mmap, (void *)-1, (void *at, size_t size, int access, int flags, int fd, long offset),
          (at, size, access, flags, fd, offset))
INTERPOSE(mmap64, (void *)-1, (void *at, size_t size, int access, int flags, int fd, off64_t offset),
          (at, size, access, flags, fd, offset))
// clang-format on

static int armed_main(int argc, char **argv, char **environment) {
    countdown = strtol(getenv("FAIL_ALLOCATION") ?: "0", NULL, 10);
    is_armed = countdown > 0;
    int status = real_main(argc, argv, environment);
    is_armed = false;
    return status;
}

/* The start and the end of the libraries, and a leak checker's own work, are left alone. */
int __libc_start_main(Main *program, int argc, char **argv, void *init, void *fini, void *loader_fini,
                      void *stack_end) {
    __typeof__(__libc_start_main) *real = dlsym(RTLD_NEXT, "__libc_start_main");
    void (*start_leak_checker)(void) = dlsym(RTLD_NEXT, "__lsan_init"); /* a preloaded one needs this */

    if (start_leak_checker)
        start_leak_checker();
    real_main = program;
    return real(armed_main, argc, argv, init, fini, loader_fini, stack_end);
}
