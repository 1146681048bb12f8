/* The daemon's state as the records of the control interface. */
#pragma once

#include "daemon/background/pass.h"
#include "daemon/control/policy.h"
#include "daemon/daemon.h"
#include "ipc/record.h"

/* A job whose id is 0 stands for a request that was not queued. */
void describe_job(RecordWriter *writer, const Job *job);
void describe_pass(RecordWriter *writer, const PassResult *result);

/* As much of it as the caller may see. */
void describe_status(RecordWriter *writer, const Daemon *daemon, const Caller *caller);
