/* Seeded random numbers that are the same on every machine (SplitMix64). */
#ifndef MIQPTW_TEST_RANDOM_H
#define MIQPTW_TEST_RANDOM_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct Random {
    uint64_t state;
} Random;

static inline double random_between(Random *random, double low, double high)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;

    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((bits ^ bits >> 31) >> 11), -53);
}

static inline int random_below(Random *random, int limit)
{
    return (int)random_between(random, 0, limit);
}

static inline bool random_chance(Random *random, double probability)
{
    return random_between(random, 0, 1) < probability;
}

/* Evenly spread over the orders of magnitude. */
static inline double random_magnitude(Random *random, double low, double high)
{
    return exp(random_between(random, log(low), log(high)));
}

static inline double random_normal(Random *random)
{
    double radius = sqrt(-2 * log(1 - random_between(random, 0, 1)));

    return radius * cos(random_between(random, 0, 2 * M_PI));
}

/* Poisson. */
static inline int random_count(Random *random, double mean)
{
    int count = -1;

    for (double waited = 0; waited < mean; count++)
        waited -= log(random_between(random, 1e-300, 1));
    return count;
}

#endif
