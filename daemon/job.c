#include "daemon/job.h"

const char *job_state_name(JobState state) {
    static const char *const names[N_JOB_STATES] = {
        [JOB_QUEUED] = "queued",       [JOB_RUNNING] = "running", [JOB_BUILT] = "built",
        [JOB_FRESH] = "fresh",         [JOB_REMOVED] = "removed", [JOB_FAILED] = "failed",
        [JOB_CANCELLED] = "cancelled",
    };

    return names[state];
}
