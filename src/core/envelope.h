/*
 * The lower envelope of parabolas on a line: pieces in ascending order, each the lowest on its own
 * interval. Where intervals leave a hole, no optimal solution passes.
 */
#ifndef MIQPTW_CORE_ENVELOPE_H
#define MIQPTW_CORE_ENVELOPE_H

#include <math.h>
#include <stdbool.h>

#include "core/host.h"
#include "core/numbers.h"

/* curvature (x - anchor)^2 + slope (x - anchor) + value, for left <= x <= right */
typedef struct Parabola {
    double curvature;
    double slope;
    double value;
    double anchor;
    double left;
    double right;
    int32_t tag; /* the caller's record of the choices behind this piece */
} Parabola;

typedef struct Envelope {
    Parabola *pieces;
    int count;
    int capacity;
} Envelope;

static inline void envelope_reserve(Host *host, Envelope *envelope, int count)
{
    HOST_RESERVE(host, envelope->pieces, envelope->capacity, count);
}

static inline void envelope_swap(Envelope *a, Envelope *b)
{
    Envelope kept = *a;

    *a = *b;
    *b = kept;
}

/*
 * Turns `images` into their lower envelope, in place.
 *
 * They are the images of an envelope's pieces under F(x) = min over u of f(u) + K(u, x), for a
 * quadratic K whose best u rises with x, each on the interval that its parent's interval maps to.
 * Two such images cross at most once, so one stack pass is enough. `kernel_curvature` is K's
 * coefficient of x^2. Images of parents that touched must touch or overlap.
 */
void envelope_of_images(Envelope *images, double kernel_curvature);

/* out = min(first, second). `second` has to be lower by more than `bias` to win. */
void envelope_min(Host *host, const Envelope *first, const Envelope *second, double bias,
                  Envelope *out);

/* Zeroed before its first use. Level k holds the envelope of 2^k runs of parabolas, or nothing. */
typedef struct EnvelopeScratch {
    Envelope levels[32];
    Envelope carried;
    Envelope merged;
} EnvelopeScratch;

void envelope_scratch_free(Host *host, EnvelopeScratch *scratch);

/*
 * Turns parabolas on any intervals, in any order, into their lower envelope, in place. It takes a
 * logarithm longer than one pass. Ties go to the earlier one, as in envelope_min().
 */
void envelope_of_any(Host *host, Envelope *parabolas, double bias, EnvelopeScratch *scratch);

#endif
