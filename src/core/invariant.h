/* What must hold if the code is right. Only sanitized builds and those with assertions check it. */
#ifndef MIQPTW_CORE_INVARIANT_H
#define MIQPTW_CORE_INVARIANT_H

#ifdef MIQPTW_CHECK_INVARIANTS
#include <stdio.h>
#include <stdlib.h>

#define INVARIANT(condition)                                                                       \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition),  \
                    abort()))
#else
/* Still compiled, so that it cannot go stale. */
#define INVARIANT(condition) ((void)sizeof(!(condition)))
#endif

#endif
