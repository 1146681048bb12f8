#pragma once

/* For a worker with time to spare: takes now the page faults that every job would take. */
void worker_warm_up(void);
