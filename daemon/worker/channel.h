/* What the daemon, the template and a worker say to each other, one message a packet. */
#pragma once

#include <limits.h>
#include <sys/types.h>

#include "base/error.h"
#include "cache/source.h"

/* To a worker, with two descriptors: the source, and a pipe for the output. */
typedef struct Order {
    SourceKind kind;
    size_t n_boot;
    bool reads_only_stamp; /* and answers REPLY_FRESH if there is code */
    bool has_present;
    SourceStamp present; /* of an entry that is fresh if its source is unchanged */
    unsigned n_threads;
    bool idle_priority;

    /* For an OAT file. A longer path would have no cache entry. */
    CompilerFilter filter;
    char isa[8], location[NAME_MAX + 2];
} Order;

typedef enum ReplyType {
    REPLY_READY,  /* the sandbox stands */
    REPLY_OUTPUT, /* all of it is in the pipe */
    REPLY_FRESH,
    REPLY_NO_CODE,
    REPLY_FAILED,
    REPLY_EXITED, /* from the template, which has reaped the worker */
} ReplyType;

/* From a worker, and so untrusted: every field is of a type that has no invalid values. */
typedef struct Reply {
    uint32_t type;
    SourceStamp stamp;
    uint32_t n_classes, n_rejected;
    int32_t wait_status;
    uint32_t error_kind;
    char error[sizeof((Error){0}.message)];
} Reply;

enum { CHANNEL_MAX_FDS = 2 };

/* Each returns false or -1 with errno set. */
bool channel_pair(int fds[2]);
bool channel_send(int channel, const void *message, size_t size, const int *fds, size_t n_fds);

/* Waits for a message of exactly this size with exactly `n_fds` descriptors. EPIPE at the end. */
bool channel_receive(int channel, void *message, size_t size, int *fds, size_t n_fds);

/* Does not wait, and makes no call that the sandbox forbids. */
bool channel_has_message(int channel);

void reply_set_error(Reply *reply, ReplyType type, const Error *error);
void reply_send(int channel, const Reply *reply);
void reply_send_error(int channel, const Error *error);
