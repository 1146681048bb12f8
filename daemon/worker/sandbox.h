/* Takes from a process all that optimizing does not need. docs/security.md gives the model. */
#pragma once

#include <sys/types.h>

#include "base/buffer.h"
#include "base/error.h"

typedef struct Account {
    uid_t uid;
    gid_t gid;
} Account;

/* A user's name or number. A name that the system does not know gives 65534, and root is refused. */
bool account_find(Account *account, const char *user, Error *error);

bool sandbox_kernel_has_seccomp(void);

/* Closes every descriptor but `fd`, which may move: returns its new number. */
int sandbox_keep_only(int fd);

/* In the template: gives up root, if it has it, and all capabilities for good. */
bool sandbox_drop_privileges(Account account, Error *error);

/* In the template: the seccomp program for its workers. Empty if the kernel cannot run one. */
bool sandbox_compile(Buffer *filter, Error *error);

/* In a worker, before it is given a job. */
bool sandbox_enter(Bytes filter, Error *error);

/* In a worker that has its descriptors: no more of them, and at most `address_space` bytes unless 0. */
bool sandbox_seal(uint64_t address_space, Error *error);

/* For the calling thread, and those that it starts. Where the system refuses, nothing changes. */
void priority_set_idle_cpu(void);
void priority_set_idle_io(void);
