#include "daemon/run.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/staged.h"
#include "daemon/product.h"
#include "daemon/timer.h"

enum { LOCK_RETRY_MILLISECONDS = 20 };

typedef struct Attempt {
    Run *run;
    Job *job;
    Witness witness;
    int source_fd;
    Product product;
    Staged staged;
} Attempt;

static void attempt_free(Attempt *attempt) {
    staged_discard(&attempt->staged);
    product_free(&attempt->product);
    fd_close(&attempt->source_fd);
    witness_free(&attempt->witness);
}

static bool give_up(Run *run, RunEnd end, const char *cause, Error *error) {
    run->end = end;
    return error_system(error, "%s", cause);
}

/* The last look before a result counts. Changes are rare, so no look is taken before the work. */
static bool settle(Attempt *attempt, Error *error) {
    Run *run = attempt->run;

    run->is_sealed = true;
    if (run->is_interrupted)
        return give_up(run, RUN_INTERRUPTED, "interrupted", error);
    if (!boot_state_is_current(run->boot))
        return give_up(run, RUN_BOOT_CHANGED, "the boot classpath keeps changing", error);
    if (!witness_holds(&attempt->witness, &run->boot->system.root))
        return give_up(run, RUN_FILES_CHANGED, "the file or its entry keeps changing", error);
    return true;
}

/* A failure may come of a change too, as when the source is cut short while the worker reads it. */
static bool settle_failure(Attempt *attempt, Error *error) {
    settle(attempt, error);
    return false;
}

/* Only looks, so that requests go on merging and nothing is synced for as long as a VM holds the lock. */
static bool entry_is_locked(const Attempt *attempt) {
    AUTO_CLOSE int lock = -1;
    Error error;

    return !place_lock(&attempt->product.place, LOCK_TRY, &lock, &error) && error.errnum == EWOULDBLOCK;
}

/* Settles and takes `step`, which tries the entry's lock, once that is free. */
static bool under_lock(Attempt *attempt, bool (*step)(Attempt *, Error *), Error *error) {
    Run *run = attempt->run;

    do {
        if (run->is_interrupted || !entry_is_locked(attempt)) {
            if (!settle(attempt, error))
                return false;
            if (step(attempt, error))
                return true;
            if (error->errnum != EWOULDBLOCK)
                return false;
            run->is_sealed = false;
        }
        (void)poll(&(struct pollfd){run->patience.stop_fd, POLLIN, 0}, 1, LOCK_RETRY_MILLISECONDS);
    } while (timer_now() < run->patience.deadline);
    return error_system(error, "%s stayed locked past the time limit", attempt->product.place.path);
}

static bool commit_step(Attempt *attempt, Error *error) {
    return staged_commit(&attempt->staged, product_ownership(&attempt->product, attempt->source_fd), LOCK_TRY,
                         error);
}

static bool remove_step(Attempt *attempt, Error *error) {
    if (!place_remove(&attempt->product.place, LOCK_TRY, error))
        return error->errnum == ENOENT;
    attempt->job->state = JOB_REMOVED;
    strcpy(attempt->job->why, "the source was deleted");
    return true;
}

static bool take_output(void *context, Bytes piece, Error *error) {
    Attempt *attempt = context;

    if (attempt->staged.fd < 0 && !staged_create(&attempt->staged, &attempt->product.place, error))
        return false;
    return write_all(attempt->staged.fd, piece) ||
           error_from_errno(error, errno, "write %s", attempt->product.place.path);
}

static bool commit(Attempt *attempt, const Reply *reply, Error *error) {
    Product *product = &attempt->product;
    Job *job = attempt->job;

    fresh_check_source(&product->entry, reply->stamp);
    text_escape(job->why, sizeof job->why, product->entry.cause);
    if (attempt->staged.fd < 0)
        return error_system(error, "the worker returned nothing");
    if (!product_check(product, attempt->staged.fd, reply->stamp, error))
        return settle_failure(attempt, error);
    if (!under_lock(attempt, commit_step, error))
        return false;
    job->state = JOB_BUILT;
    job->n_classes = reply->n_classes;
    job->n_rejected = reply->n_rejected;
    return true;
}

static bool keep_entry(Attempt *attempt, Error *error) {
    const Product *product = &attempt->product;

    if (!product->order.has_present)
        return error_system(error, "the worker called an entry fresh that is not");
    if (!settle(attempt, error))
        return false;
    return !attempt->job->request.sets_access ||
           place_set_ownership(&product->place, product_ownership(product, attempt->source_fd), error);
}

static bool keep_sibling(Attempt *attempt, Error *error) {
    strcpy(attempt->job->why, "the VM uses the .odex beside it");
    return settle(attempt, error);
}

/* `error` is the worker's, and says that there is no classes.dex. */
static bool judge_stripped(Attempt *attempt, Error *error) {
    const Freshness *sibling = &attempt->product.sibling;

    if (sibling->state == ODEX_FRESH)
        return keep_sibling(attempt, error);
    attempt->job->lacks_code = sibling->state == ODEX_MISSING;
    if (!attempt->job->lacks_code)
        error_set(error, ERROR_INPUT,
                  "has no classes.dex to rebuild from, and the .odex beside it is unusable: %s",
                  sibling->cause);
    return settle_failure(attempt, error);
}

static void take_stamp(Attempt *attempt, SourceStamp stamp) {
    attempt->run->stamp = stamp;
    if (product_sibling_has_other_code(&attempt->product, stamp))
        attempt->job->warning = "the VM runs the .odex beside it, which was made from other code "
                                "(audit --repair rebuilds that)";
}

/* Only a worker reads the source, unless one has read this very file before. */
static bool recall_stamp(const Attempt *attempt, SourceStamp *stamp) {
    return stamps_recall(&attempt->run->boot->stamps,
                         stamp_key(attempt->source_fd, attempt->product.order.kind), stamp);
}

static bool ask_worker(Attempt *attempt, bool only_stamp, Reply *reply, Error *error) {
    Run *run = attempt->run;
    WorkerCall call = {attempt->product.order,
                       attempt->source_fd,
                       run->patience,
                       only_stamp ? 0 : MAX_PRODUCT_SIZE,
                       take_output,
                       attempt};
    StampKey key = stamp_key(attempt->source_fd, call.order.kind);

    call.order.reads_only_stamp = only_stamp;
    call.order.n_threads = run->n_threads;
    call.order.idle_priority = run->job.request.reason == REASON_BACKGROUND;
    CallEnd end = worker_call(&run->boot->template, &call, reply, error);
    if (end == CALL_LOST_TEMPLATE)
        run->end = RUN_LOST_TEMPLATE;
    if (end != CALL_ANSWERED)
        return settle_failure(attempt, error);
    if (reply->type != REPLY_NO_CODE)
        stamps_remember(&run->boot->stamps, key, reply->stamp);
    return true;
}

/*
 * What is built against a damaged boot file may be wrong, and stays fresh when that file is mended. But a
 * patched ROM has wrong checksums and must still install apps, so the package manager only gets a warning,
 * as do the boot jars that it waits for.
 */
static bool check_boot_files(Attempt *attempt, Error *error) {
    BootState *state = attempt->run->boot;

    if (boot_state_check_sums(state, attempt->product.order.n_boot, error))
        return true;
    if (!attempt->job->request.as_archive && boot_state_is_complete(state))
        return settle_failure(attempt, error);
    attempt->job->warning = "the ODEX of a boot jar is corrupt (audit names it)";
    return true;
}

static bool update_entry(Attempt *attempt, Error *error) {
    const Order *order = &attempt->product.order;
    Reply reply = {.type = REPLY_FRESH};
    bool is_unchanged =
        order->has_present && recall_stamp(attempt, &reply.stamp) && stamp_equal(reply.stamp, order->present);

    if (!check_boot_files(attempt, error) || !(is_unchanged || ask_worker(attempt, false, &reply, error)))
        return false;
    if (reply.type == REPLY_NO_CODE)
        return judge_stripped(attempt, error);
    take_stamp(attempt, reply.stamp);
    return reply.type == REPLY_FRESH ? keep_entry(attempt, error) : commit(attempt, &reply, error);
}

/* An app that was replaced beside its old sibling gets the entry that it will need. A boot jar has no use for
 * one. */
static bool compare_sibling(Attempt *attempt, Error *error) {
    Product *product = &attempt->product;
    Reply reply = {.type = REPLY_FRESH};

    if (!recall_stamp(attempt, &reply.stamp) && !ask_worker(attempt, true, &reply, error))
        return false;
    if (reply.type == REPLY_NO_CODE || !product_sibling_has_other_code(product, reply.stamp))
        return keep_sibling(attempt, error);
    take_stamp(attempt, reply.stamp);
    if (product_is_open_boot_element(product))
        return settle(attempt, error);
    return product_plan_entry(product, &attempt->witness, error) ? update_entry(attempt, error)
                                                                 : settle_failure(attempt, error);
}

static bool is_host_path(const Root *root, const char *path) {
    size_t length = strlen(root->path);

    return length > 1 && text_starts_with(path, root->path) && path[length] == '/';
}

static bool explain_open_failure(const Attempt *attempt, int errnum, Error *error) {
    const Root *root = &attempt->run->boot->system.root;
    const char *path = attempt->job->request.path;

    if (errnum == ENOENT && is_host_path(root, path))
        return error_refuse(error, "No such file within the root; the device path would be %s",
                            path + strlen(root->path));
    if (errnum == EINVAL || errnum == EISDIR)
        return error_refuse(error, "not a regular file");
    error_from_errno(error, errnum, "open");
    if (errnum == ENOENT || errnum == ENOTDIR || errnum == ELOOP || errnum == ENAMETOOLONG)
        error->kind = ERROR_INPUT;
    return false;
}

static bool follow_removal(Attempt *attempt, Error *error) {
    const JobRequest *request = &attempt->job->request;

    if (!product_find_orphan(&attempt->product, error))
        return settle_failure(attempt, error);
    bool followed =
        attempt->product.place.path ? under_lock(attempt, remove_step, error) : settle(attempt, error);
    /* A request for an entry may have merged with the news of the removal. */
    bool entry_is_wanted = request->wants_entry || request->as_archive;
    return followed && (!entry_is_wanted || explain_open_failure(attempt, ENOENT, error));
}

/* A guest may have put a link in the file's place since its right to read it was tested. */
static bool check_guest(const Guest *guest, int source_fd, Error *error) {
    struct stat status;

    return !guest->asks ||
           (fstat(source_fd, &status) == 0 && status.st_dev == guest->device &&
            status.st_ino == guest->inode) ||
           error_system(error, "was replaced after the request; ask again");
}

static bool make_attempt(Attempt *attempt, Error *error) {
    const JobRequest *request = &attempt->job->request;
    const Root *root = &attempt->run->boot->system.root;

    witness_note(&attempt->witness, root, request->path);
    attempt->source_fd = root_open_file(root, request->path);
    if (attempt->source_fd < 0 && errno == ENOENT && request->follows_removal)
        return follow_removal(attempt, error);
    if (attempt->source_fd < 0)
        explain_open_failure(attempt, errno, error);
    if (attempt->source_fd < 0 || !check_guest(&request->guest, attempt->source_fd, error) ||
        !product_plan(&attempt->product, &attempt->witness, error))
        return settle_failure(attempt, error);
    /* Passes take the time of last access for the time of last use. Refused unless we own the file. */
    if (request->reason == REASON_BACKGROUND)
        (void)fcntl(attempt->source_fd, F_SETFL, O_NOATIME);
    if (product_needs_entry(&attempt->product))
        return update_entry(attempt, error);
    return attempt->product.sibling.state == ODEX_FRESH ? compare_sibling(attempt, error)
                                                        : keep_sibling(attempt, error);
}

static void run_main(void *argument) {
    Run *run = argument;
    Job *job = &run->job;
    Attempt attempt = {run, job, .source_fd = -1, .staged = STAGED_NONE,
                       .product = {&run->boot->boot, &job->request, PLACE_NONE}};

    if (job->request.reason == REASON_BACKGROUND)
        priority_set_idle_io();
    job->state = JOB_FRESH;
    if (make_attempt(&attempt, &job->error))
        job->error = (Error){0};
    else
        job->state = JOB_FAILED;
    run->is_sealed = true;
    attempt_free(&attempt);
}

static void run_ended(void *argument) {
    Run *run = argument;

    run->on_end(run->context, run);
}

bool run_start(Run *run, sd_event *event, Error *error) {
    run->chore = (Chore){.work = run_main, .done = run_ended, .context = run};
    run->started = timer_now();
    run->patience.deadline = run->time_limit ? run->started + MIN(run->time_limit, INT64_MAX) : UINT64_MAX;
    run->patience.stop_fd = eventfd(0, EFD_CLOEXEC);
    if (run->patience.stop_fd < 0)
        return error_from_errno(error, errno, "start the job");
    if (chore_start(&run->chore, event, error))
        return true;
    fd_close(&run->patience.stop_fd);
    return false;
}

void run_interrupt(Run *run) {
    run->is_interrupted = true;
    (void)eventfd_write(run->patience.stop_fd, 1);
}

void run_join(Run *run) {
    chore_join(&run->chore);
    fd_close(&run->patience.stop_fd);
}
