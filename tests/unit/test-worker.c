/* Jobs that misbehave, run in the real sandbox. */

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/io.h"

#include "daemon/timer.h"
#include "daemon/worker/call.h"
#include "tests/unit/unit.h"

#define MEMORY_LIMIT (256 * MIB)

enum { NOBODY = 65534, CHANNEL_FD = 3, MAX_OUTPUT = 2 * MIB };

typedef struct Trial {
    bool (*prepare)(void *context, Error *error);
    int (*act)(int output_fd, Reply *reply); /* what it returns comes back in `result` */
    bool idle;
    uint64_t time_limit;

    CallEnd end;
    int result;
    Buffer output;
    Error error;
} Trial;

static char folder[] = "/tmp/dexoptd-worker-XXXXXX";
static char file[sizeof folder + 8];

static void act(void *context, const Order *order UNUSED, int source_fd UNUSED, int output_fd, Reply *reply) {
    reply->type = REPLY_OUTPUT;
    reply->n_classes = (uint32_t)((const Trial *)context)->act(output_fd, reply);
}

static bool keep_output(void *context, Bytes piece, Error *error UNUSED) {
    buffer_append(context, piece.data, piece.size);
    return true;
}

static Trial try(Trial trial) {
    WorkerSetup setup = {{NOBODY, NOBODY}, MEMORY_LIMIT, trial.prepare, act, &trial};
    AUTO_CLOSE int source = open(file, O_RDONLY);
    Patience patience = {-1, trial.time_limit ? timer_now() + trial.time_limit : UINT64_MAX};
    WorkerCall call = {
        {.idle_priority = trial.idle}, source, patience, MAX_OUTPUT, keep_output, &trial.output};
    Template template = {0};
    Reply reply = {0};

    assert_true(template_start(&template, &setup, &trial.error));
    trial.end = worker_call(&template, &call, &reply, &trial.error);
    trial.result = (int)reply.n_classes;
    template_stop(&template);
    return trial;
}

static int result_of(int (*action)(int, Reply *)) {
    Trial trial = try((Trial){.act = action});

    assert_int_equal(trial.end, CALL_ANSWERED);
    return trial.result;
}

static void assert_fails(int (*action)(int, Reply *), const char *cause) {
    Trial trial = try((Trial){.act = action});

    buffer_free(&trial.output);
    assert_int_equal(trial.end, CALL_FAILED);
    assert_contains(trial.error.message, cause);
}

#define ACTION(name) static int name(int output_fd UNUSED, Reply *reply UNUSED)

/* Closing first shows that it is not only for want of a free descriptor. */
ACTION(open_file) {
    close(output_fd);
    return open(file, O_RDONLY);
}

ACTION(open_socket) {
    close(output_fd);
    return socket(AF_UNIX, SOCK_STREAM, 0);
}

TEST(a_worker_cannot_open_a_file_or_a_socket) {
    assert_int_equal(result_of(open_file), -1);
    assert_int_equal(result_of(open_socket), -1);
}

ACTION(remove_file) {
    return unlink(file);
}

ACTION(signal_itself) {
    return kill(getpid(), 0);
}

ACTION(start_process) {
    pid_t pid = fork();
    if (pid == 0)
        _exit(0);
    return pid;
}

TEST(a_worker_cannot_remove_signal_or_fork) {
    if (!sandbox_kernel_has_seccomp())
        skip();
    assert_int_equal(result_of(remove_file), -1);
    assert_int_equal(result_of(signal_itself), -1);
    assert_int_equal(result_of(start_process), -1);
}

static void *return_argument(void *argument) {
    return argument;
}

ACTION(start_thread) {
    pthread_t thread;
    return pthread_create(&thread, NULL, return_argument, NULL) || pthread_join(thread, NULL);
}

TEST(a_worker_can_start_threads) {
    if (!sandbox_kernel_has_seccomp())
        skip();
    assert_int_equal(result_of(start_thread), 0);
}

static bool can_map(size_t size) {
    return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

ACTION(map_memory) {
    return can_map(MEMORY_LIMIT / 2) && !can_map(MEMORY_LIMIT);
}

/* qemu-user accepts the limit and ignores it. */
static bool address_space_can_be_limited(void) {
    struct rlimit old, seen;

    assert_int_equal(getrlimit(RLIMIT_AS, &old), 0);
    assert_int_equal(setrlimit(RLIMIT_AS, &(struct rlimit){MEMORY_LIMIT, old.rlim_max}), 0);
    bool took_effect = getrlimit(RLIMIT_AS, &seen) == 0 && seen.rlim_cur == MEMORY_LIMIT;
    assert_int_equal(setrlimit(RLIMIT_AS, &old), 0);
    return took_effect;
}

TEST(a_workers_memory_is_limited) {
    if (!address_space_can_be_limited())
        skip();
    assert_true(result_of(map_memory));
}

ACTION(tell_scheduling) {
    return sched_getscheduler(0);
}

TEST(only_a_background_job_runs_at_idle_priority) {
    assert_int_equal(try((Trial){.act = tell_scheduling, .idle = true}).result, SCHED_IDLE);
    assert_int_equal(result_of(tell_scheduling), sched_getscheduler(0));
}

ACTION(exit_at_once) {
    _exit(7);
}

ACTION(spin) {
    for (;;)
        sched_yield();
    return 0;
}

TEST(a_worker_that_ends_or_spins_fails_with_a_reason) {
    assert_fails(exit_at_once, "exited with status 7");
    Trial trial = try((Trial){.act = spin, .time_limit = 100000});
    assert_int_not_equal(trial.end, CALL_ANSWERED);
    assert_contains(trial.error.message, "time limit");
}

static uint8_t pattern[MAX_OUTPUT + 1];

ACTION(write_the_most) {
    return write_all(output_fd, (Bytes){pattern, MAX_OUTPUT});
}

ACTION(write_too_much) {
    return write_all(output_fd, (Bytes){pattern, MAX_OUTPUT + 1});
}

TEST(output_arrives_whole_up_to_its_limit) {
    uint64_t seed = 1;

    for (size_t i = 0; i < sizeof pattern; i++)
        pattern[i] = (uint8_t)random_below(&seed, 256);
    Trial trial = try((Trial){.act = write_the_most});
    assert_true(bytes_equal(buffer_bytes(&trial.output), (Bytes){pattern, MAX_OUTPUT}));
    buffer_free(&trial.output);
    assert_fails(write_too_much, "impossibly large");
}

ACTION(answer_in_escapes_without_end) {
    memset(reply, 0x1b, sizeof *reply);
    reply->type = REPLY_FAILED;
    return 0;
}

ACTION(answer_ready_again) {
    reply->type = REPLY_READY;
    return 0;
}

ACTION(answer_too_briefly) {
    return (int)write(CHANNEL_FD, "x", 1);
}

TEST(what_a_worker_says_is_not_believed) {
    assert_fails(answer_in_escapes_without_end, "\\x1b\\x1b");
    assert_fails(answer_ready_again, "makes no sense");
    assert_fails(answer_too_briefly, "Bad message");
}

static bool refuse_to_prepare(void *context UNUSED, Error *error) {
    return error_refuse(error, "no core library");
}

TEST(a_template_that_cannot_get_ready_tells_each_job_why) {
    Trial trial = try((Trial){.prepare = refuse_to_prepare, .act = exit_at_once});

    assert_int_equal(trial.end, CALL_FAILED);
    assert_string_equal(trial.error.message, "no core library");
}

TEST(workers_never_run_as_root) {
    Account account;
    Error error;

    assert_false(account_find(&account, "0", &error));
    assert_false(account_find(&account, "4294967295", &error));
    assert_true(account_find(&account, "dexoptd-no-such-user", &error));
    assert_int_equal(account.uid, NOBODY);
}

/* A file that anyone may read and remove, so that only the sandbox stands in the way. */
static int make_file(void **state UNUSED) {
    if (!mkdtemp(folder) || chmod(folder, 0777) < 0)
        return -1;
    snprintf(file, sizeof file, "%s/file", folder);
    AUTO_CLOSE int fd = creat(file, 0666);
    return fchmod(fd, 0666);
}

static int remove_folder(void **state UNUSED) {
    return unlink(file) || rmdir(folder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_worker_cannot_open_a_file_or_a_socket),
        cmocka_unit_test(a_worker_cannot_remove_signal_or_fork),
        cmocka_unit_test(a_worker_can_start_threads),
        cmocka_unit_test(a_workers_memory_is_limited),
        cmocka_unit_test(only_a_background_job_runs_at_idle_priority),
        cmocka_unit_test(a_worker_that_ends_or_spins_fails_with_a_reason),
        cmocka_unit_test(output_arrives_whole_up_to_its_limit),
        cmocka_unit_test(what_a_worker_says_is_not_believed),
        cmocka_unit_test(a_template_that_cannot_get_ready_tells_each_job_why),
        cmocka_unit_test(workers_never_run_as_root),
    };
    return cmocka_run_group_tests(tests, make_file, remove_folder);
}
