/* A host on malloc and longjmp, which can be told to fail an allocation or to cancel at a poll. */
#ifndef MIQPTW_TEST_HOST_H
#define MIQPTW_TEST_HOST_H

#include <setjmp.h>
#include <stdbool.h>

#include "core/host.h"

typedef enum Outcome {
    OUTCOME_DONE,
    OUTCOME_FAILED, /* through the fail hook; see status and message */
    OUTCOME_NO_MEMORY,
    OUTCOME_CANCELLED,
} Outcome;

typedef struct Block {
    struct Block *previous;
    struct Block *next;
} Block;

typedef struct TestHost {
    long failing_allocation; /* counted from 1; 0 for none */
    long cancelling_poll;

    long allocations;
    long polls;
    Status status;
    char message[400];

    Host host;
    Block blocks;
    Outcome outcome;
    jmp_buf escape;
} TestHost;

/* Runs `job`, then frees all that it allocated, as the end of a query would. */
Outcome test_host_run(TestHost *test, void (*job)(Host *host, void *argument), void *argument);

/* The same with a plain host; anything but success ends the program. */
void run_or_die(void (*job)(Host *host, void *argument), void *argument);

#endif
