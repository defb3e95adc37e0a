/* The generic solver against enumeration and the paper's algorithm. */
#include <string.h>

#include "support/families.h"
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

/* Enumeration and the searches both round by this share of x'Qx before it cancels. */
#define CANCELLATION 1e-15

static double tolerance_at(const RefMiqp *problem, const MiqpSolution *solution, double optimum)
{
    double squares = 0;

    for (int e = 0; e < problem->n_entries; e++)
        if (problem->row[e] == problem->column[e])
            squares += problem->value[e] * square(solution->x[problem->row[e]]);
    return greater(1e-9 * fabs(optimum) + 1e-10, CANCELLATION * squares);
}

/* Whatever the options, the point is real and the bounds hold. Returns the solution's stats. */
static MiqpStats check_solution(Host *host, const RefMiqp *problem, MiqpOptions options,
                                double optimum, int seed)
{
    MiqpSolution solution = solve_problem(host, problem, options);
    double cost = cost_of(problem, &solution);
    double tolerance = tolerance_at(problem, &solution, optimum);
    double lower_bound = solution.stats.lower_bound;

    CHECK(fabs(cost - solution.objective) <= tolerance + 1e-9 * fabs(cost),
          "seed %d: x costs %.15g, not %.15g", seed, cost, solution.objective);
    CHECK(lower_bound <= optimum + tolerance && optimum <= solution.objective + tolerance,
          "seed %d, search %d: %.15g is not from %.15g to %.15g", seed, options.search, optimum,
          lower_bound, solution.objective);
    CHECK(!solution.stats.optimal || lower_bound == solution.objective, "seed %d", seed);
    CHECK(solution.stats.optimal || options.accepts_best ||
              solution.objective - lower_bound <= options.gap + 1e-15 * fabs(optimum),
          "seed %d: a gap of %g", seed, solution.objective - lower_bound);
    host_free(host, solution.x);
    host_free(host, solution.z);
    return solution.stats;
}

static void check_optimum(Host *host, RefMiqp *problem, double optimum, int seed)
{
    CHECK(check_solution(host, problem, MIQP_NO_OPTIONS, optimum, seed).optimal, "seed %d", seed);
    ref_miqp_free(problem);
}

/* Each kind of budget, at a size that often cuts the search short. Returns how often it did. */
static int check_budgets(Host *host, Random *random, const RefMiqp *problem, MiqpOptions options,
                         double optimum, int seed)
{
    MiqpOptions budgets[] = {options, options, options};
    int n_cut = 0;

    budgets[0].max_work = floor(random_magnitude(random, 1, 1e5));
    budgets[1].max_pieces = 1 + random_below(random, 4);
    budgets[2].gap = random_magnitude(random, 0.01, 100);
    for (int k = 0; k < LENGTH_OF(budgets); k++) {
        budgets[k].accepts_best = options.accepts_best || budgets[k].gap == 0;
        n_cut += !check_solution(host, problem, budgets[k], optimum, seed).optimal;
    }
    return n_cut;
}

/* The floors search alone may find `share_unproven` of them beyond its precision, and say so. */
static void compare_with_enumeration(Host *host, int n_seeds, Twist twist, double share_unproven)
{
    int n_unproven = 0;
    int n_cut = 0;

    for (int seed = 0; seed < seed_count(n_seeds); seed++) {
        Random random = {seed};
        RefMiqp problem = random_problem(&random, seed % SHAPES, 1 + random_below(&random, 13),
                                         1 + random_below(&random, 4), 1);
        MiqpOptions options = MIQP_NO_OPTIONS;

        twist(&random, &problem);
        shuffle_variables(&random, &problem);

        double optimum = ref_miqp_enumerate(&problem);

        for (options.search = SEARCH_ANY; options.search < SEARCHES; options.search++) {
            options.accepts_best = options.search == SEARCH_FLOORS;
            n_unproven += !check_solution(host, &problem, options, optimum, seed).optimal;
            n_cut += check_budgets(host, &random, &problem, options, optimum, seed);
        }
        ref_miqp_free(&problem);
    }
    CHECK(n_unproven <= share_unproven * seed_count(n_seeds), "%d are unproven", n_unproven);
    CHECK(n_cut > seed_count(n_seeds), "only %d budgets ran out", n_cut);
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
    compare_with_enumeration(host, 5000, vary_lambda, 0);
}

static void make_ill_conditioned(Random *random, RefMiqp *problem)
{
    set_condition_number(problem, random_magnitude(random, 10, 1e8));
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

TEST(miqp_agrees_with_enumeration_up_to_condition_1e8)
{
    compare_with_enumeration(host, 4000, make_ill_conditioned, 0);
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
    compare_with_enumeration(host, 1500, rescale_variables, 0);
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
    /* Floors measure from the solution with everything on, which a huge c can put far away. */
    compare_with_enumeration(host, 1500, spread_costs, 0.15);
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
    compare_with_enumeration(host, 3000, make_ties, 0);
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
        MiqpSolution unbounded = solve_problem(host, &problem, MIQP_NO_OPTIONS);
        MiqpOptions options = MIQP_NO_OPTIONS;

        options.bound = 1e-9;
        for (int i = 0; i < problem.n; i++)
            options.bound = greater(options.bound, fabs(unbounded.x[i]));

        double bounded = solve_problem(host, &problem, options).objective;

        ref_miqp_free(&problem);
        CHECK(close_to(bounded, unbounded.objective, 1e-12, 0), "seed %d", seed);
    }
}

/* Too long for enumeration, and long enough for floors to be taken and raised. */
TEST(the_two_searches_on_the_tree_agree_on_longer_problems)
{
    int n_cut = 0;

    for (int seed = 0; seed < seed_count(300); seed++) {
        Random random = {seed};
        RefMiqp problem =
            random_problem(&random, seed % SHAPES == SHAPE_DENSE ? SHAPE_BAND : seed % SHAPES,
                           20 + random_below(&random, 40), 1 + random_below(&random, 3), 1);
        MiqpOptions options = MIQP_NO_OPTIONS;

        set_condition_number(&problem, random_magnitude(&random, 3, 100));
        vary_lambda(&random, &problem);
        options.search = SEARCH_REGIONS;

        double optimum = solve_problem(host, &problem, options).objective;

        options.search = SEARCH_FLOORS;
        CHECK(check_solution(host, &problem, options, optimum, seed).optimal, "seed %d", seed);
        n_cut += check_budgets(host, &random, &problem, options, optimum, seed);
        ref_miqp_free(&problem);
    }
    CHECK(n_cut > seed_count(300), "only %d budgets ran out", n_cut);
}

TEST(miqp_families_agree_with_enumeration)
{
    for (int seed = 0; seed < seed_count(700); seed++) {
        Random random = {seed};
        Family family = seed % FAMILIES;
        RefMiqp problem = family_problem(&random, family, family_rows(family, 12),
                                         random_magnitude(&random, 0.1, 100));
        MiqpOptions options = MIQP_NO_OPTIONS;
        double optimum = ref_miqp_enumerate(&problem);

        for (options.search = SEARCH_ANY; options.search < SEARCHES; options.search++)
            CHECK(check_solution(host, &problem, options, optimum, seed).optimal, "seed %d", seed);
        ref_miqp_free(&problem);
    }
}

TEST(miqp_returns_its_best_point_at_the_memory_limit)
{
    RefMiqp problem = family_problem(&(Random){1}, FAMILY_GRID, 100, 1);
    MiqpOptions options = MIQP_NO_OPTIONS;
    double optimum = solve_problem(host, &problem, options).objective;
    int n_cut = 0;

    options.accepts_best = true;
    for (size_t bytes = 60000; bytes < 2000000; bytes += bytes / 4) {
        host->memory_limit = host->memory_used + bytes;
        n_cut += !check_solution(host, &problem, options, optimum, (int)bytes).optimal;
    }
    ref_miqp_free(&problem);
    CHECK(n_cut >= 3, "the memory ran out %d times", n_cut);
}

/* With no work allowed, the bound is the cost with everything on, less the lambdas. */
TEST(local_search_improves_a_point_that_no_search_found)
{
    for (int seed = 0; seed < seed_count(100); seed++) {
        RefMiqp problem = random_problem(&(Random){seed}, SHAPE_BAND, 100, 3, 1);
        MiqpOptions options = MIQP_NO_OPTIONS;
        double optimum = solve_problem(host, &problem, options).objective;

        options.max_work = 1;
        options.accepts_best = true;

        MiqpSolution cut = solve_problem(host, &problem, options);
        double all_on = cut.stats.lower_bound;

        for (int i = 0; i < problem.n; i++)
            all_on += problem.lambda[i];
        ref_miqp_free(&problem);
        CHECK(!cut.stats.optimal && cut.objective - optimum < (all_on - optimum) / 3,
              "seed %d: %g, from %g towards %g", seed, cut.objective, all_on, optimum);
    }
}
