#include "support/test_host.h"

#include <stdio.h>
#include <stdlib.h>

static _Noreturn void escape(TestHost *test, Outcome outcome)
{
    test->outcome = outcome;
    longjmp(test->escape, 1);
}

static void *allocate(void *context, size_t bytes)
{
    TestHost *test = context;
    bool refused = ++test->allocations == test->failing_allocation;
    Block *block = refused ? NULL : malloc(sizeof(Block) + bytes);

    if (!block)
        escape(test, OUTCOME_NO_MEMORY);
    *block = (Block){&test->blocks, test->blocks.next};
    block->next->previous = block;
    test->blocks.next = block;
    return block + 1;
}

static void release(void *context, void *memory)
{
    Block *block = (Block *)memory - 1;

    (void)context;
    block->previous->next = block->next;
    block->next->previous = block->previous;
    free(block);
}

static void poll_for_cancel(void *context)
{
    TestHost *test = context;

    if (++test->polls == test->cancelling_poll)
        escape(test, OUTCOME_CANCELLED);
}

static void fail(void *context, const Failure *failure)
{
    TestHost *test = context;

    test->status = failure->status;
    snprintf(test->message, sizeof(test->message), "%s: %s", failure->message, failure->detail);
    escape(test, OUTCOME_FAILED);
}

Outcome test_host_run(TestHost *test, void (*job)(Host *host, void *argument), void *argument)
{
    test->host = (Host){allocate, release, poll_for_cancel, fail, test, 0, 0, 0, 0};
    test->blocks = (Block){&test->blocks, &test->blocks};
    test->allocations = test->polls = 0;
    test->outcome = OUTCOME_DONE;
    if (setjmp(test->escape) == 0)
        job(&test->host, argument);
    for (Block *block = test->blocks.next, *next; block != &test->blocks; block = next) {
        next = block->next;
        free(block);
    }
    return test->outcome;
}

void run_or_die(void (*job)(Host *host, void *argument), void *argument)
{
    TestHost test = {0};

    if (test_host_run(&test, job, argument) != OUTCOME_DONE) {
        fprintf(stderr, "the solver failed: %s\n", test.message);
        exit(1);
    }
}

/* The host frees every block itself, and the leak check needs ptrace, which containers may deny. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
const char *__asan_default_options(void)
{
    return "detect_leaks=0";
}
