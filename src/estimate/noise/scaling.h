/* Noise that grows with the level. Readings stay linear, since logarithms would flatten spikes. */
#ifndef MIQPTW_ESTIMATE_SCALING_H
#define MIQPTW_ESTIMATE_SCALING_H

#include "core/numbers.h"
#include "estimate/misfit.h"
#include "estimate/parts.h"

/* A season's errors remain where it takes all of the level, so the noise never falls below this. */
#define LEAST_SHARE 0.3

/* The noise's variance is (size / usual)^exponent, where the size is about the expected reading. */
typedef struct Scaling {
    int exponent; /* 0, 1 as for counts, or 2 */
    double usual;
    double quantum;
} Scaling;

#define NO_SCALING ((Scaling){0, 1, 1})

/* `level` includes the drift. */
static inline double scaling_variance(const Scaling *scaling, double level, double season)
{
    double share = scaling->exponent == 2 ? LEAST_SHARE : LEAST_SHARE * LEAST_SHARE;
    double size =
        greater(greater(level + season, share * greater(level, scaling->usual)), scaling->quantum);
    double ratio = lesser(size / scaling->usual, 1e6);

    return scaling->exponent == 2 ? ratio * ratio : scaling->exponent == 1 ? ratio : 1;
}

typedef struct ScalingFit {
    Scaling scaling;
    double misfit;
} ScalingFit;

/* `slope` is the drift that the parts lack. With an exponent of 0 only their moves are read. */
double misfit_under(Host *host, const Parts *parts, double slope, const Yardstick *yardstick,
                    const Scaling *scaling);

/* The better of the two exponents above 0. */
ScalingFit scaling_fit(Host *host, const Parts *parts, double slope, const Yardstick *yardstick);

/* The median size among the rows that expect more than nothing. */
double usual_size(Host *host, const Parts *parts);

#endif
