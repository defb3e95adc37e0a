/*
 * A host within a host, for a search that may be given up. It counts the search's work, stops it at
 * a limit instead of raising an error, and frees whatever it held. Its blocks are aligned for any
 * type, which PostgreSQL's are not for a long double.
 */
#ifndef MIQPTW_MIQP_WORKER_H
#define MIQPTW_MIQP_WORKER_H

#include <setjmp.h>

#include "core/host.h"

typedef enum Stop {
    STOP_NONE,
    STOP_WORK,
    STOP_MEMORY,
    STOP_PIECES,
    STOP_PRECISION,
} Stop;

typedef struct HeldBlock {
    struct HeldBlock *previous;
    struct HeldBlock *next;
    void *start; /* as the parent gave it */
} HeldBlock;

typedef struct Worker {
    Host host;
    Host *parent;
    HeldBlock blocks;
    double polled_work;
    double work_limit;
    Stop stop;
    jmp_buf escape;
} Worker;

/* The worker must stay where it is from here on. */
void worker_init(Worker *worker, Host *parent);

/* Runs `job` until it returns or is stopped. A stop frees all that the worker has allocated. */
void worker_run(Worker *worker, void (*job)(Host *host, void *argument), void *argument,
                double work_limit);

void worker_release(Worker *worker);

/* Ends the search for good. `host` must be a worker's. */
_Noreturn void worker_give_up(Host *host, Stop reason);

/* In the units of host_work(), and the same in every run. */
static inline double worker_work(const Worker *worker)
{
    return worker->polled_work + (double)worker->host.work_since_poll;
}

#endif
