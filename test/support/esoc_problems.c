#include "support/esoc_problems.h"

#include <stddef.h>

void draw_readings(Random *random, int n, double missing, double *y)
{
    bool quantised = random_chance(random, 0.5);
    double level = 0;

    for (int t = 0; t < n; t++) {
        if (random_chance(random, 0.1))
            level += 6 * random_normal(random);
        y[t] = level + random_normal(random) * (random_chance(random, 0.15) ? 10 : 1);
        if (quantised)
            y[t] = round(y[t] / 3);
        if (random_chance(random, missing))
            y[t] = NAN;
    }
}

void draw_problem(Random *random, int n, bool extreme, Problem *problem)
{
    bool uneven_lambda = random_chance(random, 0.3);
    bool uneven_rows = random_chance(random, 0.3);
    double near_edge = random_magnitude(random, 1e-6, 0.1);
    EsocModel model = {.n = n, .y = problem->y, .lambda = random_magnitude(random, 0.05, 30)};

    draw_readings(random, n, random_chance(random, 0.3) ? 0.25 : 0, problem->y);
    if (extreme) {
        model.beta = random_chance(random, 0.5) ? near_edge : 1 - near_edge;
        model.mu1 = random_chance(random, 0.05) ? 0 : random_magnitude(random, 1e-6, 1e9);
        model.mu2 = random_chance(random, 0.5) ? 0 : random_magnitude(random, 1e-9, 1e6);
        model.lambda = random_magnitude(random, 1e-9, 30);
    } else {
        model.beta = random_between(random, 0.01, 0.95);
        model.mu1 = random_magnitude(random, 0.1, 100);
        model.mu2 = random_chance(random, 0.6) ? 0 : random_magnitude(random, 1e-4, 1);
    }
    model.shift_penalty =
        random_chance(random, 0.6) ? model.lambda * random_magnitude(random, 0.3, 100) : INFINITY;
    for (int t = 0; t < n; t++) {
        problem->lambda[t] = model.lambda * (uneven_lambda ? random_below(random, 8) / 2.0 : 1);
        problem->variance[t] = uneven_rows ? (float)random_magnitude(random, 0.01, 100) : 1;
        problem->looseness[t] = uneven_rows ? (float)random_magnitude(random, 1, 100) : 1;
        problem->weight[t] = 1.0 / problem->variance[t];
        problem->stiffness[t] = 1.0 / problem->looseness[t];
    }
    model.row_lambda = uneven_lambda ? problem->lambda : NULL;
    model.variance = uneven_rows ? problem->variance : NULL;
    model.looseness = uneven_rows ? problem->looseness : NULL;
    problem->model = model;
    problem->reference =
        (RefEsoc){n,          problem->y, problem->lambda, problem->weight,    problem->stiffness,
                  model.beta, model.mu1,  model.mu2,       model.shift_penalty};
}
