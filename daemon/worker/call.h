/* One job given to one worker, seen from the daemon. It blocks, and believes nothing that it is told. */
#pragma once

#include "daemon/worker/template.h"

/* When to give up a wait. */
typedef struct Patience {
    int stop_fd;       /* becomes readable to end it */
    uint64_t deadline; /* by timer_now; UINT64_MAX for none */
} Patience;

typedef struct WorkerCall {
    Order order;
    int source_fd;
    Patience patience;
    uint64_t max_output;
    bool (*on_output)(void *context, Bytes piece, Error *error);
    void *context;
} WorkerCall;

typedef enum CallEnd {
    CALL_ANSWERED, /* with REPLY_OUTPUT, REPLY_FRESH or REPLY_NO_CODE */
    CALL_FAILED,
    CALL_STOPPED,
    CALL_LOST_TEMPLATE, /* it died or hangs, which is no fault of this job */
} CallEnd;

/* The worker is killed on return. `error` is set unless the reply is REPLY_OUTPUT or REPLY_FRESH. */
CallEnd worker_call(Template *template, const WorkerCall *call, Reply *reply, Error *error);
