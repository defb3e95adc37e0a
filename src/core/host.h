/*
 * What the solvers need from the program that runs them: memory, a chance to be interrupted, and a
 * way to fail.
 *
 * A hook that cannot go on does not return; it jumps out of the solver. The host therefore owns
 * every block and frees what is left in one go, and the solvers hold nothing else.
 */
#ifndef MIQPTW_CORE_HOST_H
#define MIQPTW_CORE_HOST_H

#include <stddef.h>
#include <stdint.h>

typedef enum Status {
    STATUS_INVALID_INPUT,
    STATUS_OUT_OF_RANGE, /* the numbers are beyond what double precision can hold or resolve */
    STATUS_LIMIT_EXCEEDED,
    STATUS_OUT_OF_MEMORY,
    STATUS_CHECK_FAILED, /* the solver does not trust its own answer */
    STATUS_DAMAGED,      /* stored data */
    STATUS_UNSUPPORTED,
} Status;

typedef struct Failure {
    Status status;
    const char *message;
    const char *detail;
    const char *hint; /* or NULL */
} Failure;

typedef struct Host {
    void *(*allocate)(void *context, size_t bytes);
    void (*release)(void *context, void *block);
    void (*poll)(void *context);
    void (*fail)(void *context, const Failure *failure);
    void *context;

    size_t memory_limit; /* in bytes; 0 for none */
    size_t memory_used;
    size_t memory_peak;
    int64_t work_since_poll;
} Host;

void *host_alloc(Host *host, size_t count, size_t size);
void *host_alloc_zeroed(Host *host, size_t count, size_t size);
/* Keeps the contents; `block` may be NULL. */
void *host_resize(Host *host, void *block, size_t count, size_t size);
void host_free(Host *host, void *block);

_Noreturn void host_fail(Host *host, Status status, const char *message, const char *hint,
                         const char *detail_format, ...) __attribute__((format(printf, 5, 6)));

#define HOST_NEW(host, type, count) ((type *)host_alloc(host, count, sizeof(type)))
#define HOST_NEW_ZEROED(host, type, count) ((type *)host_alloc_zeroed(host, count, sizeof(type)))

/* Makes room for `needed` elements in a growing array, doubling so that appends are amortised. */
#define HOST_RESERVE(host, array, capacity, needed)                                                \
    do {                                                                                           \
        if ((needed) > (capacity)) {                                                               \
            (capacity) = (needed) > 2 * (capacity) ? (needed) : 2 * (capacity);                    \
            (array) = host_resize(host, array, capacity, sizeof(__typeof__(*(array))));            \
        }                                                                                          \
    } while (0)

/* A unit of work is some nanoseconds, so polls come well within a millisecond of each other. */
#define HOST_WORK_PER_POLL 4096

static inline void host_work(Host *host, int64_t units)
{
    host->work_since_poll += units;
    if (host->work_since_poll >= HOST_WORK_PER_POLL) {
        host->work_since_poll = 0;
        host->poll(host->context);
    }
}

/* For loops whose body is too cheap to count every time round. */
static inline void host_step(Host *host, int64_t index)
{
    if ((index & (HOST_WORK_PER_POLL - 1)) == HOST_WORK_PER_POLL - 1)
        host->poll(host->context);
}

#endif
