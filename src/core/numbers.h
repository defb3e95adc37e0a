/* Small numeric helpers. Unlike fmin and fmax, these compile to one instruction. */
#ifndef MIQPTW_CORE_NUMBERS_H
#define MIQPTW_CORE_NUMBERS_H

static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double clamp(double x, double low, double high)
{
    return lesser(greater(x, low), high);
}

static inline double square(double x)
{
    return x * x;
}

static inline int lesser_int(int a, int b)
{
    return a < b ? a : b;
}

static inline int greater_int(int a, int b)
{
    return a > b ? a : b;
}

#define LENGTH_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

#endif
