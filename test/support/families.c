#include "support/families.h"

#include <stdlib.h>
#include <string.h>

#include "core/numbers.h"
#include "reference/checked.h"
#include "support/problems.h"

#define GRID_ROWS 5
/* Q would be singular without this weight on the outliers. */
#define RIDGE 1e-3

static const struct {
    const char *name;
    int stride; /* the variables of a row, of which only the last can be off */
    double weight;
    double lambda;
} families[FAMILIES] = {
    [FAMILY_SPARSE_SMOOTH] = {"sparse, smooth", 1, 10, 4},
    [FAMILY_ROBUST_TREND] = {"robust trend", 2, 1600, 9},
    [FAMILY_ROBUST_HOLT] = {"robust Holt", 3, 10, 9},
    [FAMILY_SPIKES] = {"spikes", 2, 100, 9},
    [FAMILY_MOVING_AVERAGE] = {"moving average", 1, 1, 4},
    [FAMILY_NETWORK] = {"network", 1, 1, 4},
    [FAMILY_GRID] = {"grid", 1, 1, 4},
};

typedef struct SumOfSquares {
    EntryList q;
    double *c;
} SumOfSquares;

typedef struct Term {
    int variable;
    double factor;
} Term;

const char *family_name(Family family)
{
    return families[family].name;
}

int family_rows(Family family, int n_variables)
{
    return n_variables / families[family].stride;
}

/* Adds weight (the sum of the terms - target)^2, unless it reaches before the first row. */
static void add_square(SumOfSquares *squares, double weight, double target, const Term *terms,
                       int count)
{
    for (int a = 0; a < count; a++)
        if (terms[a].variable < 0)
            return;
    for (int a = 0; a < count; a++) {
        squares->c[terms[a].variable] -= 2 * weight * terms[a].factor * target;
        for (int b = 0; b <= a; b++)
            add_entry(&squares->q, terms[a].variable, terms[b].variable,
                      2 * weight * terms[a].factor * terms[b].factor);
    }
}

#define ADD_SQUARE(weight, target, ...)                                                            \
    add_square(squares, weight, target, (Term[]){__VA_ARGS__}, LENGTH_OF(((Term[]){__VA_ARGS__})))

/* The terms of the row whose first variable is i, and whose reading is y. */
static void add_row(SumOfSquares *squares, Random *random, Family family, int i, double y,
                    double weight)
{
    int last = i + families[family].stride - 1;

    if (family == FAMILY_ROBUST_TREND || family == FAMILY_ROBUST_HOLT) {
        ADD_SQUARE(1, y, {i, 1}, {last, 1});
        ADD_SQUARE(RIDGE, 0, {last, 1});
    } else {
        ADD_SQUARE(1, y, {i, 1});
    }
    switch (family) {
    case FAMILY_SPARSE_SMOOTH:
        ADD_SQUARE(weight, 0, {i, 1}, {i - 1, -2}, {i - 2, 1});
        break;
    case FAMILY_ROBUST_TREND:
        ADD_SQUARE(weight, 0, {i, 1}, {i - 2, -2}, {i - 4, 1});
        break;
    case FAMILY_ROBUST_HOLT:
        ADD_SQUARE(weight, 0, {i, 1}, {i - 3, -1}, {i - 2, -1});
        ADD_SQUARE(100 * weight, 0, {i + 1, 1}, {i - 2, -1});
        break;
    case FAMILY_SPIKES:
        /* Before the first row the signal is 0, so those terms are left out. */
        add_square(squares, weight, 0, (Term[]){{last, -1}, {i, 1}, {i - 2, -1.5}, {i - 4, 0.56}},
                   lesser_int(2 + i / 2, 4));
        break;
    case FAMILY_MOVING_AVERAGE:
        ADD_SQUARE(weight, 0, {i, 1}, {i - 1, -1.0 / 3}, {i - 2, -1.0 / 3}, {i - 3, -1.0 / 3});
        break;
    case FAMILY_NETWORK:
        ADD_SQUARE(weight, 0, {i, 1}, {i - 1 - random_below(random, 5), -1});
        if (random_chance(random, 0.2))
            ADD_SQUARE(weight, 0, {i, 1}, {i - 6 - random_below(random, 10), -1});
        break;
    default:
        ADD_SQUARE(weight, 0, {i, 1}, {i % GRID_ROWS ? i - 1 : -1, -1});
        ADD_SQUARE(weight, 0, {i, 1}, {i - GRID_ROWS, -1});
    }
}

RefMiqp family_problem(Random *random, Family family, int n_rows, double stiffness)
{
    int stride = families[family].stride;
    int n = n_rows * stride;
    SumOfSquares squares = {.c = ref_allocate(n, sizeof(double))};
    double burst = 0;

    /* Unit noise, bursts that die away, and outliers. */
    for (int t = 0; t < n_rows; t++) {
        burst = 0.9 * burst + (random_chance(random, 0.02) ? random_between(random, 2, 12) : 0);

        double y = burst + random_normal(random);

        if (random_chance(random, 0.03))
            y += random_between(random, -15, 15);
        add_row(&squares, random, family, t * stride, y, stiffness * families[family].weight);
    }

    RefMiqp problem = problem_from_entries(n, &squares.q);

    memcpy(problem.c, squares.c, n * sizeof(double));
    free(squares.c);
    for (int i = stride - 1; i < n; i += stride)
        problem.lambda[i] = families[family].lambda;
    return problem;
}
