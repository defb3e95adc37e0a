#include "estimate/seasons/jitter.h"

/* The baseline follows the jobs, and leaves nothing for a variance to excuse. */
Jitter jitter_of(Host *host, const Parts *parts, const Seasons *seasons, const float *variance)
{
    (void)host;
    (void)parts;
    (void)seasons;
    (void)variance;
    return (Jitter){0};
}

void jitter_free(Host *host, const Jitter *jitter)
{
    (void)host;
    (void)jitter;
}
