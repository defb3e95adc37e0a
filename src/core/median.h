/* Medians of a few numbers, without branches. None may be NaN. */
#ifndef MIQPTW_CORE_MEDIAN_H
#define MIQPTW_CORE_MEDIAN_H

#include "core/numbers.h"

static inline double median_of_3(double a, double b, double c)
{
    return clamp(c, lesser(a, b), greater(a, b));
}

/* Neither the least nor the greatest of any four can be the median of five. */
static inline double median_of_5(double a, double b, double c, double d, double e)
{
    return median_of_3(greater(lesser(a, b), lesser(c, d)), lesser(greater(a, b), greater(c, d)),
                       e);
}

static inline void order_pair(double *low, double *high)
{
    double least = lesser(*low, *high);

    *high = greater(*low, *high);
    *low = least;
}

/* Likewise for any five of seven. */
static inline double median_of_7(double a, double b, double c, double d, double e, double f,
                                 double g)
{
    order_pair(&a, &b);
    order_pair(&c, &d);
    order_pair(&a, &c);
    order_pair(&b, &d);
    return median_of_5(b, c, clamp(e, a, d), f, g);
}

/* Of the seven values around values[k], or fewer near an end, so that a trend does not bend it. */
static inline double median_around(const double *values, int count, int k)
{
    int reach = lesser_int(k, count - 1 - k);
    const double *v = values + k;

    if (reach >= 3)
        return median_of_7(v[-3], v[-2], v[-1], v[0], v[1], v[2], v[3]);
    if (reach == 2)
        return median_of_5(v[-2], v[-1], v[0], v[1], v[2]);
    return reach == 1 ? median_of_3(v[-1], v[0], v[1]) : v[0];
}

#endif
