/* Costs of a generic problem in rational arithmetic, with each double taken for what it is. */
#ifndef MIQPTW_TEST_RATIONAL_H
#define MIQPTW_TEST_RATIONAL_H

#include <gmp.h>
#include <stdbool.h>

#include "reference/reference.h"

/* The least cost with the variables z[n] on. For NULL it is the least over all choices of z. */
void rational_cost(const RefMiqp *problem, const bool *z, mpq_t cost);

/* a - b, rounded only at the end. */
double rational_difference(const mpq_t a, const mpq_t b);

#endif
