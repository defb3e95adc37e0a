/* The generic solver against enumeration and the paper's algorithm. */
#include <string.h>

#include "support/problems.h"
#include "unit/unit.h"

typedef void (*Twist)(Random *random, RefMiqp *problem);

static double cost_of(const RefMiqp *problem, const MiqpSolution *solution)
{
    long double cost = 0;

    for (int e = 0; e < problem->n_entries; e++)
        cost += (long double)problem->value[e] * solution->x[problem->row[e]] *
                solution->x[problem->column[e]] / (problem->row[e] == problem->column[e] ? 2 : 1);
    for (int i = 0; i < problem->n; i++) {
        CHECK(solution->z[i] || (solution->x[i] == 0 && problem->lambda[i] > 0), "variable %d", i);
        cost += (long double)problem->c[i] * solution->x[i] + solution->z[i] * problem->lambda[i];
    }
    return (double)cost;
}

static void check_optimum(Host *host, RefMiqp *problem, double optimum, int seed)
{
    MiqpSolution solution = solve_problem(host, problem, MIQP_NO_OPTIONS);
    double cost = cost_of(problem, &solution);

    ref_miqp_free(problem);
    CHECK(close_to(solution.objective, optimum, 1e-9, 1e-10), "seed %d: %.15g, not %.15g", seed,
          solution.objective, optimum);
    CHECK(close_to(cost, optimum, 1e-9, 1e-10), "seed %d: x costs %.15g, not %.15g", seed, cost,
          optimum);
    host_free(host, solution.x);
    host_free(host, solution.z);
}

static void compare_with_enumeration(Host *host, int n_seeds, Twist twist)
{
    for (int seed = 0; seed < seed_count(n_seeds); seed++) {
        Random random = {seed};
        RefMiqp problem = random_problem(&random, seed % SHAPES, 1 + random_below(&random, 13),
                                         1 + random_below(&random, 4), 1);

        twist(&random, &problem);
        shuffle_variables(&random, &problem);
        check_optimum(host, &problem, ref_miqp_enumerate(&problem), seed);
    }
}

static void vary_lambda(Random *random, RefMiqp *problem)
{
    double scale = random_magnitude(random, 0.03, 30);
    double share_free = random_chance(random, 0.3) ? 0.3 : 0;
    double share_zero = random_chance(random, 0.3) ? 0.5 : 0;

    for (int i = 0; i < problem->n; i++) {
        problem->lambda[i] *= scale * random_magnitude(random, 0.1, 10);
        if (random_chance(random, share_free))
            problem->lambda[i] = -random_below(random, 2);
        if (random_chance(random, share_zero))
            problem->c[i] = 0;
    }
}

TEST(miqp_agrees_with_enumeration)
{
    compare_with_enumeration(host, 5000, vary_lambda);
}

static void make_ill_conditioned(Random *random, RefMiqp *problem)
{
    set_condition_number(problem, random_magnitude(random, 10, 1e6));
    vary_lambda(random, problem);

    /* As in a regression, where c has no special part along the weakest direction. */
    if (random_chance(random, 0.5)) {
        double x[13];

        for (int i = 0; i < problem->n; i++) {
            x[i] = random_between(random, -8, 8);
            problem->c[i] = 0;
        }
        for (int e = 0; e < problem->n_entries; e++) {
            problem->c[problem->row[e]] -= problem->value[e] * x[problem->column[e]];
            if (problem->row[e] != problem->column[e])
                problem->c[problem->column[e]] -= problem->value[e] * x[problem->row[e]];
        }
    }
}

TEST(miqp_agrees_with_enumeration_up_to_condition_1e6)
{
    compare_with_enumeration(host, 2000, make_ill_conditioned);
}

static void rescale_variables(Random *random, RefMiqp *problem)
{
    double scale[13];

    set_condition_number(problem, random_magnitude(random, 2, 1000));
    vary_lambda(random, problem);
    for (int i = 0; i < problem->n; i++) {
        scale[i] = random_magnitude(random, 1e-6, 1e6);
        problem->c[i] *= scale[i];
    }
    for (int e = 0; e < problem->n_entries; e++)
        problem->value[e] *= scale[problem->row[e]] * scale[problem->column[e]];
}

TEST(miqp_agrees_with_enumeration_on_scaled_variables)
{
    compare_with_enumeration(host, 1500, rescale_variables);
}

static void spread_costs(Random *random, RefMiqp *problem)
{
    for (int i = 0; i < problem->n; i++) {
        double scale = random_magnitude(random, 1e-5, 1e5);

        problem->c[i] *= scale;
        problem->lambda[i] *= random_chance(random, 0.1) ? 1e200 : square(scale);
    }
}

TEST(miqp_agrees_with_enumeration_on_costs_of_all_sizes)
{
    compare_with_enumeration(host, 1500, spread_costs);
}

/* Small whole numbers, or the same ones throughout, so that many supports cost exactly the same. */
static void make_ties(Random *random, RefMiqp *problem)
{
    int variety = 1 + random_below(random, 3);
    double coupling = random_chance(random, 0.5) ? 1 : -1;
    double lambda = ldexp(1, random_below(random, 6) - 3);
    double c = 1 + random_below(random, 4);
    int most_degree = 0;

    memset(problem->c, 0, problem->n * sizeof(double));
    for (int e = 0; e < problem->n_entries; e++)
        if (problem->row[e] != problem->column[e])
            most_degree = greater_int(most_degree, (int)greater(++problem->c[problem->row[e]],
                                                                ++problem->c[problem->column[e]]));
    for (int e = 0; e < problem->n_entries; e++)
        problem->value[e] =
            problem->row[e] == problem->column[e] ? most_degree + variety : coupling;
    for (int i = 0; i < problem->n; i++) {
        problem->c[i] = c - random_below(random, variety);
        problem->lambda[i] = lambda;
    }
}

TEST(miqp_agrees_with_enumeration_on_ties)
{
    compare_with_enumeration(host, 3000, make_ties);
}

TEST(miqp_agrees_with_the_papers_algorithm)
{
    static const Shape shapes[] = {SHAPE_BAND, SHAPE_K_TREE, SHAPE_CYCLE, SHAPE_FANS, SHAPE_GRID};

    for (int seed = 0; seed < seed_count(100); seed++) {
        Random random = {seed};
        Shape shape = shapes[seed % LENGTH_OF(shapes)];
        int width = 1 + random_below(&random, 2);
        /* The paper's pieces multiply wherever the decomposition branches. */
        int n = 20 + random_below(&random, shape == SHAPE_K_TREE ? 5 : 60);
        RefMiqp problem = random_problem(&random, shape, n, width, 1);
        double largest = 0;

        set_condition_number(&problem, random_between(&random, 3, 12));

        /* Far tighter than the paper's own bound, which branching would make too slow. */
        MiqpSolution ours = solve_problem(host, &problem, MIQP_NO_OPTIONS);

        for (int i = 0; i < problem.n; i++)
            largest = greater(largest, fabs(ours.x[i]));

        RefPaperResult paper =
            ref_paper_solve(&problem, NULL, 0, 2 * largest + 1, REF_PRUNE_ALL_PAIRS, NULL);

        shuffle_variables(&random, &problem);
        check_optimum(host, &problem, paper.objective, seed);
    }
}

/* Each labelling leads to another tree and other ties, and all must find the same optimum. */
TEST(ties_in_long_uniform_problems_merge)
{
    static const Shape shapes[] = {SHAPE_BAND, SHAPE_CYCLE, SHAPE_GRID, SHAPE_K_TREE, SHAPE_STAR};

    for (int seed = 0; seed < seed_count(100); seed++) {
        Random random = {seed};
        RefMiqp problem = random_problem(&random, shapes[seed % LENGTH_OF(shapes)], 300,
                                         1 + random_below(&random, 3), 1);

        make_ties(&random, &problem);

        MiqpSolution first = solve_problem(host, &problem, MIQP_NO_OPTIONS);

        CHECK(first.stats.max_pieces < 20000, "seed %d: %d", seed, first.stats.max_pieces);
        shuffle_variables(&random, &problem);
        check_optimum(host, &problem, first.objective, seed);
    }
}

TEST(a_valid_bound_keeps_the_optimum)
{
    for (int seed = 0; seed < seed_count(500); seed++) {
        Random random = {seed};
        RefMiqp problem = random_problem(&random, seed % SHAPES, 14, 2, 0.1);
        MiqpSolution free = solve_problem(host, &problem, MIQP_NO_OPTIONS);
        MiqpOptions options = {1e-9, INFINITY};

        for (int i = 0; i < problem.n; i++)
            options.bound = greater(options.bound, fabs(free.x[i]));

        double bounded = solve_problem(host, &problem, options).objective;

        ref_miqp_free(&problem);
        CHECK(close_to(bounded, free.objective, 1e-12, 0), "seed %d", seed);
    }
}
