/* What a client may do, and how often. Root and the daemon's own user are trusted; all others are guests. */
#pragma once

#include "base/root.h"
#include "daemon/job.h"

typedef struct Caller {
    uid_t uid;
    gid_t gid;
    bool is_trusted;
} Caller;

/* From the kernel's record of who connected. False with errno set. */
bool caller_identify(Caller *caller, int socket_fd);

/* Whether it may see and cancel the job. */
bool caller_owns(const Caller *caller, const Job *job);

/* Whether it may make the request. For a guest this fills in `guest`. */
bool caller_may_submit(const Caller *caller, const Root *root, JobRequest *request, Error *error);

/* Starts zeroed. Users whose numbers fall together share an allowance, but none shares root's. */
typedef struct RateLimiter {
    uint64_t paid_until[257]; /* in nanoseconds: each request moves it on by its share of a second */
} RateLimiter;

/* Counts one request, unless the user is already a second's worth ahead. A rate of 0 allows all. */
bool rate_allows(RateLimiter *limiter, uid_t uid, uint32_t per_second);

/* Counts more of them, whatever is left. */
void rate_charge(RateLimiter *limiter, uid_t uid, uint32_t per_second, size_t n_requests);
