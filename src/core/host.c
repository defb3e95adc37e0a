/* Memory accounting and failure reports on top of the host's hooks. */
#include "core/host.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each block starts with its size; two words keep the host's alignment. */
#define HEADER_WORDS 2
/* Fresh pages fault in slowly enough that a large copy or fill has to poll as it goes. */
#define BYTES_PER_POLL ((size_t)1 << 20)

static size_t *header_of(void *block)
{
    return (size_t *)block - HEADER_WORDS;
}

/* Copies from `source`, or writes zeros where it is NULL. */
static void fill(Host *host, char *target, const char *source, size_t bytes)
{
    for (size_t done = 0; done < bytes; done += BYTES_PER_POLL) {
        size_t part = bytes - done < BYTES_PER_POLL ? bytes - done : BYTES_PER_POLL;

        if (source)
            memcpy(target + done, source + done, part);
        else
            memset(target + done, 0, part);
        host_work(host, (int64_t)(part / 64));
    }
}

void *host_alloc(Host *host, size_t count, size_t size)
{
    size_t bytes;

    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        host_fail(host, STATUS_OUT_OF_MEMORY, "out of memory", NULL,
                  "Cannot address %zu elements of %zu bytes.", count, size);
    if (host->memory_limit && host->memory_used + bytes > host->memory_limit)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "solver memory limit exceeded",
                  "Split the problem into parts.", "The solver needs more than %zu MB.",
                  host->memory_limit >> 20);

    size_t *header = host->allocate(host->context, bytes + HEADER_WORDS * sizeof(size_t));

    header[0] = bytes;
    host->memory_used += bytes;
    if (host->memory_used > host->memory_peak)
        host->memory_peak = host->memory_used;
    return header + HEADER_WORDS;
}

void *host_alloc_zeroed(Host *host, size_t count, size_t size)
{
    void *block = host_alloc(host, count, size);

    fill(host, block, NULL, count * size);
    return block;
}

void *host_resize(Host *host, void *block, size_t count, size_t size)
{
    void *resized = host_alloc(host, count, size);

    if (block) {
        size_t old_bytes = *header_of(block);

        fill(host, resized, block, old_bytes < count * size ? old_bytes : count * size);
        host_free(host, block);
    }
    return resized;
}

void host_free(Host *host, void *block)
{
    if (!block)
        return;
    host->memory_used -= *header_of(block);
    host->release(host->context, header_of(block));
}

void host_fail(Host *host, Status status, const char *message, const char *hint,
               const char *detail_format, ...)
{
    char detail[256];
    va_list arguments;

    va_start(arguments, detail_format);
    vsnprintf(detail, sizeof(detail), detail_format, arguments);
    va_end(arguments);
    host->fail(host->context, &(Failure){status, message, detail, hint});
    abort(); /* the hook broke its promise not to return */
}
