#include "miqp/trace.h"

#include "miqp/worker.h"

#define MAX_UNIONS (1 << 30)

void trace_grow(Trace *trace)
{
    if (trace->capacity > MAX_UNIONS / 2)
        worker_give_up(trace->host, STOP_PIECES);
    HOST_RESERVE(trace->host, trace->unions, trace->capacity, trace->count + 256);
}

void trace_mark(const Trace *trace, Support support, bool *on)
{
    Support *pending = NULL;
    int capacity = 0;
    int count = 0;

    for (;;) {
        for (; support > 0; support = trace->unions[support - 1][1]) {
            HOST_RESERVE(trace->host, pending, capacity, count + 1);
            pending[count++] = trace->unions[support - 1][0];
            host_work(trace->host, 1);
        }
        if (support < 0)
            on[-1 - support] = true;
        if (count == 0)
            break;
        support = pending[--count];
    }
    host_free(trace->host, pending);
}
