/* Preconditions and allocation that abort with a message, so that no oracle returns a guess. */
#ifndef REFERENCE_CHECKED_H
#define REFERENCE_CHECKED_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static inline _Noreturn void ref_fail(const char *failure)
{
    fprintf(stderr, "reference: %s\n", failure);
    abort();
}

static inline void ref_require(bool condition, const char *failure)
{
    if (!condition)
        ref_fail(failure);
}

/* The memory is zeroed. */
static inline void *ref_allocate(size_t count, size_t size)
{
    void *memory = calloc(count > 0 ? count : 1, size);

    if (memory == NULL)
        ref_fail("out of memory");
    return memory;
}

/* Makes room for count elements and keeps the contents. Doubling amortises the copies. */
static inline void *ref_reserve(void *memory, size_t *capacity, size_t count, size_t size)
{
    if (memory != NULL && count <= *capacity)
        return memory;
    *capacity = count > 2 * *capacity ? count : 2 * *capacity + 1;

    void *grown = realloc(memory, *capacity * size);

    if (grown == NULL)
        ref_fail("out of memory");
    return grown;
}

#endif
