#include "daemon/worker/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pwd.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/io.h"

enum { NOBODY = 65534, KEPT_FD = 3, MAX_FDS_TO_CLOSE = 65536 };
enum { IOPRIO_OF_THREAD = 1, IOPRIO_IDLE = 3 << 13 };

#ifdef __s390__
#define CLONE_FLAGS_ARGUMENT 1
#else
#define CLONE_FLAGS_ARGUMENT 0
#endif

/* By name, so that a call which this processor or this libseccomp lacks is simply left out. */
static const char *const allowed_calls[] = {
    /* clang-format off */
    "brk", "madvise", "mmap", "mmap2", "mprotect", "mremap", "munmap",
    "close", "pread64", "recvmsg", "sendmsg", "write", "writev", "fstat", "fstat64",
    "futex", "futex_time64", "gettid", "rseq", "sched_getaffinity", "sched_getscheduler", "sched_yield",
    "set_robust_list",
    "rt_sigaction", "rt_sigprocmask", "rt_sigreturn", "sigaltstack", "sigreturn", "restart_syscall",
    "clock_gettime", "clock_gettime64", "getpid", "getrandom", "getrlimit", "setrlimit", "ugetrlimit",
    "exit", "exit_group",
    /* clang-format on */
};

/* Allowed only if (argument & mask) == value. */
static const struct {
    const char *name;
    unsigned argument;
    uint32_t mask, value;
} narrowed_calls[] = {
    {"clone", CLONE_FLAGS_ARGUMENT, CLONE_THREAD, CLONE_THREAD},
    /* On itself alone */
    {"prlimit64", 0, UINT32_MAX, 0},
    {"sched_setscheduler", 0, UINT32_MAX, 0},
    /* The C library's fstat */
    {"newfstatat", 3, AT_EMPTY_PATH, AT_EMPTY_PATH},
    {"fstatat64", 3, AT_EMPTY_PATH, AT_EMPTY_PATH},
    {"statx", 2, AT_EMPTY_PATH, AT_EMPTY_PATH},
};

bool account_find(Account *account, const char *user, Error *error) {
    char *end;
    unsigned long number = strtoul(user, &end, 10);

    if (end != user && !*end) {
        if (number >= UINT32_MAX)
            return error_usage(error, "worker_user %s is too large a number", user);
        *account = (Account){(uid_t)number, (gid_t)number};
    } else {
        const struct passwd *entry = getpwnam(user);
        *account = entry ? (Account){entry->pw_uid, entry->pw_gid} : (Account){NOBODY, NOBODY};
    }
    return (account->uid && account->gid) ||
           error_usage(error, "worker_user %s is root or in its group", user);
}

bool sandbox_kernel_has_seccomp(void) {
    return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, NULL, 0, 0) < 0 && errno == EFAULT;
}

int sandbox_keep_only(int fd) {
    if (dup2(fd, KEPT_FD) < 0)
        return -1;
    for (int other = 0; other < KEPT_FD; other++)
        close(other);
    if (syscall(SYS_close_range, KEPT_FD + 1, ~0U, 0) < 0)
        for (long other = MIN(sysconf(_SC_OPEN_MAX), MAX_FDS_TO_CLOSE) - 1; other > KEPT_FD; other--)
            close((int)other);
    return KEPT_FD;
}

static bool become(Account account, Error *error) {
    if (setresgid(account.gid, account.gid, account.gid) == 0 && setgroups(0, NULL) == 0 &&
        setresuid(account.uid, account.uid, account.uid) == 0)
        return true;
    /* A user namespace that maps nobody but its root, who is an ordinary user outside it. */
    if (errno == EINVAL && sandbox_kernel_has_seccomp())
        return true;
    return error_from_errno(error, errno, "become user %u for the workers", (unsigned)account.uid);
}

static bool set_limit(int resource, uint64_t value) {
    struct rlimit limit;

    if (getrlimit(resource, &limit) < 0)
        return false;
    limit.rlim_cur = limit.rlim_max = (rlim_t)MIN(value, (uint64_t)limit.rlim_cur);
    return setrlimit(resource, &limit) == 0;
}

bool sandbox_drop_privileges(Account account, Error *error) {
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};

    if (geteuid() == 0 && !become(account, error))
        return false;
    /* Not dumpable: other processes of the same user cannot trace it. */
    if (syscall(SYS_capset, &header, none) < 0 || prctl(PR_SET_DUMPABLE, 0, 0, 0, 0) < 0 ||
        !set_limit(RLIMIT_CORE, 0) || !set_limit(RLIMIT_FSIZE, 0) || !set_limit(RLIMIT_NICE, 0) ||
        chdir("/") < 0)
        return error_from_errno(error, errno, "drop the workers' privileges");
    (void)prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); /* absent before Linux 3.5, as seccomp filters are */
    return true;
}

static int add_rule(scmp_filter_ctx rules, uint32_t action, const char *name,
                    const struct scmp_arg_cmp *test) {
    int call = seccomp_syscall_resolve_name(name);

    return call == __NR_SCMP_ERROR ? 0 : seccomp_rule_add_array(rules, action, call, test != NULL, test);
}

static int add_rules(scmp_filter_ctx rules) {
    /* Its flags are out of a filter's sight. This answer makes the C library use clone. */
    int result = add_rule(rules, SCMP_ACT_ERRNO(ENOSYS), "clone3", NULL);

    for (size_t i = 0; result == 0 && i < ARRAY_SIZE(allowed_calls); i++)
        result = add_rule(rules, SCMP_ACT_ALLOW, allowed_calls[i], NULL);
    for (size_t i = 0; result == 0 && i < ARRAY_SIZE(narrowed_calls); i++)
        result = add_rule(rules, SCMP_ACT_ALLOW, narrowed_calls[i].name,
                          &SCMP_CMP(narrowed_calls[i].argument, SCMP_CMP_MASKED_EQ, narrowed_calls[i].mask,
                                    narrowed_calls[i].value));

    const struct scmp_arg_cmp own_thread[] = {SCMP_A0(SCMP_CMP_EQ, IOPRIO_OF_THREAD),
                                              SCMP_A1(SCMP_CMP_EQ, 0)};
    return result ? result
                  : seccomp_rule_add_array(rules, SCMP_ACT_ALLOW, SCMP_SYS(ioprio_set), 2, own_thread);
}

/* libseccomp exports only to a descriptor. The program is far smaller than a pipe. */
static int export_rules(scmp_filter_ctx rules, Buffer *filter) {
    int ends[2];

    if (pipe(ends) < 0)
        return -errno;
    AUTO_CLOSE int out = ends[0];
    int result = seccomp_export_bpf(rules, ends[1]);
    close(ends[1]);
    return result == 0 && !read_to_end(out, BPF_MAXINSNS * sizeof(struct sock_filter), filter) ? -errno
                                                                                               : result;
}

bool sandbox_compile(Buffer *filter, Error *error) {
    if (!sandbox_kernel_has_seccomp())
        return true;
    scmp_filter_ctx rules = seccomp_init(SCMP_ACT_ERRNO(EPERM));
    if (!rules)
        return error_no_memory(error);
    int result = add_rules(rules);
    if (result == 0)
        result = export_rules(rules, filter);
    seccomp_release(rules);
    return result == 0 || error_from_errno(error, -result, "compile the seccomp filter");
}

bool sandbox_enter(Bytes filter, Error *error) {
    struct sock_fprog program = {(unsigned short)(filter.size / sizeof(struct sock_filter)),
                                 (void *)filter.data};

    /* Without a filter threads cannot be told from processes, so there are neither. */
    bool entered = filter.size ? prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program, 0, 0) == 0
                               : set_limit(RLIMIT_NPROC, 0);
    return entered || error_from_errno(error, errno, "enter the sandbox");
}

bool sandbox_seal(uint64_t address_space, Error *error) {
    return (set_limit(RLIMIT_NOFILE, 0) && (!address_space || set_limit(RLIMIT_AS, address_space))) ||
           error_from_errno(error, errno, "set the worker's limits");
}

void priority_set_idle_cpu(void) {
    (void)sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){0});
}

void priority_set_idle_io(void) {
    (void)syscall(SYS_ioprio_set, IOPRIO_OF_THREAD, 0, IOPRIO_IDLE);
}
