/* What became of past jobs: the log, totals, and the latest that changed an entry or failed to. */
#pragma once

#include "daemon/job.h"

enum { LEDGER_SIZE = 64 };

/* Starts zeroed. */
typedef struct Ledger {
    uint64_t totals[N_JOB_STATES];
    Job *recent[LEDGER_SIZE];
    size_t n_added;
} Ledger;

void ledger_add(Ledger *ledger, const Job *job);

/* 0 is the latest. NULL past the oldest. */
const Job *ledger_at(const Ledger *ledger, size_t age);

void ledger_free(Ledger *ledger);
