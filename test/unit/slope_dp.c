/* The dynamic program with a slope and its smoothing pass, against the reference solvers. */
#include "esoc/slope_dp.h"
#include "esoc/smooth.h"
#include "support/esoc_problems.h"
#include "unit/unit.h"

typedef struct Sloped {
    Problem problem;
    RefHolt reference;
    Solution solution;
    double steps[LONGEST];
    float rounded_steps[LONGEST];
} Sloped;

static void draw_sloped(Random *random, int n, bool extreme, Sloped *made)
{
    Problem *problem = &made->problem;
    bool has_gaps = random_chance(random, 0.3);
    double slope = round(3 * random_normal(random));

    draw_problem(random, n, extreme, problem);
    for (int t = 0; t < n; t++) {
        made->steps[t] = has_gaps && random_chance(random, 0.2) ? 2 + random_below(random, 30) : 1;
        made->rounded_steps[t] = (float)made->steps[t];
        problem->y[t] += slope * t;
    }
    problem->model.mu2 = problem->reference.mu2 = 0;
    problem->model.beta = problem->reference.beta =
        random_chance(random, 0.5) ? 0 : problem->model.beta;
    problem->model.mu_slope =
        extreme ? random_magnitude(random, 1e-4, 1e12) : random_magnitude(random, 0.1, 1e4);
    problem->model.steps = has_gaps ? made->rounded_steps : NULL;
    made->reference = (RefHolt){problem->reference, problem->model.mu_slope, made->steps};
}

/*
 * Without a shift that is cheap beside the outliers, the candidates are too many for long series.
 */
static void draw_with_shifts(Random *random, int n, Sloped *made)
{
    EsocModel *model = &made->problem.model;

    draw_sloped(random, n, false, made);
    model->row_lambda = NULL;
    model->lambda = random_magnitude(random, 3, 30);
    model->shift_penalty = made->reference.level.shift_penalty =
        model->lambda * random_between(random, 0.5, 2.6);
    for (int t = 0; t < n; t++)
        made->problem.lambda[t] = model->lambda;
}

static double solve(Host *host, Sloped *made)
{
    Problem *problem = &made->problem;
    Solution *solution = &made->solution;

    slope_choose_kinds(host, &problem->model, false, problem->kinds, (Foresight){0});
    return slope_smooth(
        host, &problem->model, problem->kinds,
        (Smoothing){solution->level, solution->expected, solution->reach, solution->cleaned});
}

static void check_optimum(Host *host, Sloped *made, double optimum, int seed)
{
    double objective = solve(host, made);
    double ties = 1e-11 * made->problem.model.lambda + 1e-15;

    CHECK(close_to(objective, optimum, 1e-9, ties), "seed %d: %.15g, not %.15g", seed, objective,
          optimum);
    CHECK(close_to(ref_holt_cost(&made->reference, made->problem.kinds), optimum, 1e-9, ties),
          "seed %d: the kinds cost more", seed);
}

TEST(slope_agrees_with_enumeration)
{
    for (int seed = 0; seed < seed_count(6000); seed++) {
        Random random = {seed};
        Sloped made;

        draw_sloped(&random, 1 + random_below(&random, 8), seed % 3 == 0, &made);
        check_optimum(host, &made, ref_holt_enumerate(&made.reference), seed);
    }
}

TEST(slope_agrees_with_a_search_that_does_not_prune)
{
    for (int seed = 0; seed < seed_count(200); seed++) {
        Random random = {seed};
        Sloped made;

        draw_with_shifts(&random, 40, &made);
        check_optimum(host, &made, ref_holt_search(&made.reference), seed);
    }
}

TEST(with_a_slope_keeping_and_flagging_cost_the_same_at_the_bounds)
{
    for (int seed = 0; seed < seed_count(1000); seed++) {
        Random random = {seed};
        Sloped made;
        Problem *problem = &made.problem;
        int t = random_below(&random, 20);

        draw_with_shifts(&random, 20, &made);
        solve(host, &made);
        if (problem->kinds[t] > ROW_OUTLIER || isinf(made.solution.reach[t]))
            continue;
        problem->y[t] = made.solution.expected[t] + (seed % 2 ? 1 : -1) * made.solution.reach[t];
        problem->kinds[t] = ROW_KEPT;

        double kept = ref_holt_cost(&made.reference, problem->kinds);

        problem->kinds[t] = ROW_OUTLIER;
        CHECK(close_to(ref_holt_cost(&made.reference, problem->kinds), kept, 1e-8, 1e-11),
              "seed %d", seed);
    }
}

/* With beta = 0 a row's cost rises at twice its weight times its distance from the level. */
TEST(with_a_slope_the_levels_are_those_of_the_optimum)
{
    for (int seed = 0; seed < seed_count(500); seed++) {
        Random random = {seed};
        Sloped made;
        Problem *problem = &made.problem;
        int t = random_below(&random, 20);

        draw_with_shifts(&random, 20, &made);
        problem->model.beta = made.reference.level.beta = 0;
        solve(host, &made);
        if (problem->kinds[t] != ROW_KEPT && problem->kinds[t] != ROW_SHIFT)
            continue;

        double distance = problem->y[t] - made.solution.level[t];

        problem->y[t] += 1;

        double above = ref_holt_cost(&made.reference, problem->kinds);

        problem->y[t] -= 2;
        CHECK(close_to(above - ref_holt_cost(&made.reference, problem->kinds),
                       4 * problem->weight[t] * distance, 1e-7, 1e-8),
              "seed %d", seed);
    }
}

TEST(the_slope_search_gives_up_early_on_wild_rows)
{
    enum { N = 100000 };
    Random random = {1};
    double *y = HOST_NEW(host, double, N);
    EsocModel model = {N, y, 0, 100, 0, 36, 90, .mu_slope = 1e4};

    for (int t = 0; t < N; t++)
        y[t] = random_normal(&random) * (t > 1000 ? 1e9 : 1);
    CHECK(isnan(slope_choose_kinds(host, &model, true, HOST_NEW(host, uint8_t, N), (Foresight){0})),
          "it went on");
}
