#include "miqp/worker.h"

#include "core/invariant.h"

#define ALIGNMENT _Alignof(max_align_t)

static _Noreturn void stop(Worker *worker, Stop reason)
{
    worker->stop = reason;
    longjmp(worker->escape, 1);
}

static void *allocate(void *context, size_t bytes)
{
    Worker *worker = context;
    Host *parent = worker->parent;

    bytes += sizeof(HeldBlock) + ALIGNMENT;
    if (parent->memory_limit && parent->memory_used + bytes > parent->memory_limit)
        stop(worker, STOP_MEMORY);

    char *start = host_alloc(parent, 1, bytes);
    HeldBlock *block = (HeldBlock *)(start + -((uintptr_t)start + sizeof(HeldBlock)) % ALIGNMENT);

    *block = (HeldBlock){&worker->blocks, worker->blocks.next, start};
    block->next->previous = block;
    worker->blocks.next = block;
    return block + 1;
}

static void release(void *context, void *memory)
{
    const Worker *worker = context;
    HeldBlock *block = (HeldBlock *)memory - 1;

    block->previous->next = block->next;
    block->next->previous = block->previous;
    host_free(worker->parent, block->start);
}

static void count_and_poll(void *context)
{
    Worker *worker = context;

    worker->parent->poll(worker->parent->context);
    worker->polled_work += HOST_WORK_PER_POLL;
    if (worker->polled_work > worker->work_limit)
        stop(worker, STOP_WORK);
}

static void fail(void *context, const Failure *failure)
{
    const Worker *worker = context;

    worker->parent->fail(worker->parent->context, failure);
}

void worker_init(Worker *worker, Host *parent)
{
    worker->host = (Host){.allocate = allocate,
                          .release = release,
                          .poll = count_and_poll,
                          .fail = fail,
                          .context = worker};
    worker->parent = parent;
    worker->blocks = (HeldBlock){&worker->blocks, &worker->blocks, NULL};
    worker->polled_work = 0;
    worker->stop = STOP_NONE;
}

void worker_run(Worker *worker, void (*job)(Host *host, void *argument), void *argument,
                double work_limit)
{
    worker->work_limit = work_limit;
    if (worker_work(worker) >= work_limit)
        worker->stop = STOP_WORK;
    else if (setjmp(worker->escape) == 0)
        job(&worker->host, argument);
    if (worker->stop != STOP_NONE)
        worker_release(worker);
}

void worker_give_up(Host *host, Stop reason)
{
    INVARIANT(host->allocate == allocate && reason != STOP_NONE);
    stop(host->context, reason);
}

void worker_release(Worker *worker)
{
    while (worker->blocks.next != &worker->blocks) {
        release(worker, worker->blocks.next + 1);
        host_work(worker->parent, 8);
    }
}
