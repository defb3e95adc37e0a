/* A sum of products in twice double precision (Ogita, Rump and Oishi's Dot2). */
#ifndef MIQPTW_MIQP_SUM_H
#define MIQPTW_MIQP_SUM_H

#include <math.h>

typedef struct Sum {
    double high;
    double low; /* what rounding has taken from that */
} Sum;

static inline void add_product(Sum *sum, double a, double b)
{
    double product = a * b;
    double high = sum->high + product;
    double taken = high - sum->high;

    sum->low += (sum->high - (high - taken)) + (product - taken) + fma(a, b, -product);
    sum->high = high;
}

#endif
