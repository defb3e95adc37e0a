/* The ESOC dynamic program and its smoothing pass, against the reference solvers. */
#include <string.h>

#include "esoc/dp.h"
#include "esoc/smooth.h"
#include "support/esoc_problems.h"
#include "unit/unit.h"

static void solve(Host *host, Problem *problem, Solution *solution)
{
    esoc_choose_kinds(host, &problem->model, problem->kinds, NULL);
    solution->objective = esoc_smooth(
        host, &problem->model, problem->kinds,
        (Smoothing){solution->level, solution->expected, solution->reach, solution->cleaned});
}

static double model_at(const Problem *problem, const Solution *solution)
{
    const EsocModel *model = &problem->model;
    const double *x = solution->level;
    const double *u = solution->cleaned;
    double total = 0;

    for (int t = 0; t < model->n; t++) {
        double cost = square(u[t] - x[t]);

        if (t > 0 && problem->kinds[t] != ROW_SHIFT)
            cost += model->mu1 * problem->stiffness[t] *
                    square(model->beta * u[t] + (1 - model->beta) * x[t - 1] - x[t]);
        if (problem->kinds[t] == ROW_OUTLIER) {
            cost += model->mu2 * square(model->y[t] - u[t]);
            total += problem->lambda[t];
        }
        total += problem->weight[t] * cost;
        total += problem->kinds[t] == ROW_SHIFT ? model->shift_penalty : 0;
    }
    return total;
}

static void check_against_enumeration(Host *host, bool extreme)
{
    for (int seed = 0; seed < seed_count(5000); seed++) {
        Random random = {seed};
        Problem problem;
        Solution solution;

        draw_problem(&random, 1 + random_below(&random, 9), extreme, &problem);
        solve(host, &problem, &solution);

        double optimum = ref_esoc_enumerate(&problem.reference);
        double ties = 1e-11 * problem.model.lambda;

        CHECK(close_to(solution.objective, optimum, 1e-9, ties), "seed %d: %.15g, not %.15g", seed,
              solution.objective, optimum);
        CHECK(close_to(model_at(&problem, &solution), optimum, 1e-9, ties + 1e-15),
              "seed %d: the rows cost %.15g, not %.15g", seed, model_at(&problem, &solution),
              optimum);
    }
}

TEST(esoc_agrees_with_enumeration)
{
    check_against_enumeration(host, false);
}

TEST(esoc_agrees_with_enumeration_at_extreme_beta_and_mu)
{
    check_against_enumeration(host, true);
}

TEST(esoc_agrees_with_the_papers_algorithm)
{
    for (int seed = 0; seed < seed_count(40); seed++) {
        Random random = {seed};
        Problem problem;
        Solution solution;
        double largest = 0;
        double constant;

        draw_problem(&random, 60, false, &problem);
        draw_readings(&random, 60, 0, problem.y);
        for (int t = 0; t < 60; t++) {
            largest = greater(largest, fabs(problem.y[t]));
            problem.lambda[t] = random_between(&random, 3, 10);
        }
        problem.model = (EsocModel){60, problem.y, problem.model.beta / 2,      1.2, 0.01,
                                    0,  INFINITY,  .row_lambda = problem.lambda};
        problem.reference = (RefEsoc){
            60, problem.y, problem.lambda, NULL, NULL, problem.model.beta, 1.2, 0.01, INFINITY};
        solve(host, &problem, &solution);

        RefMiqp miqp = ref_esoc_as_miqp(&problem.reference, &constant);
        double optimum =
            ref_paper_solve(&miqp, NULL, 0, 2 * largest, REF_PRUNE_ONE_PASS, NULL).objective;

        ref_miqp_free(&miqp);
        CHECK(close_to(solution.objective, optimum + constant, 1e-8, 0),
              "seed %d: %.15g, not %.15g", seed, solution.objective, optimum + constant);
    }
}

/* A tiny mu2 changes the optimum by next to nothing, but switches off the cap and the shortlist. */
TEST(capped_search_agrees_with_the_whole_envelope)
{
    for (int seed = 0; seed < seed_count(300); seed++) {
        Random random = {seed};
        Problem problem;
        Solution solution;

        draw_problem(&random, LONGEST, false, &problem);
        problem.model.mu2 = problem.reference.mu2 = 0;
        solve(host, &problem, &solution);

        double capped = solution.objective;

        CHECK(close_to(ref_esoc_cost(&problem.reference, problem.kinds), capped, 1e-10, 0),
              "seed %d", seed);
        problem.model.mu2 = 1e-16;
        solve(host, &problem, &solution);
        CHECK(close_to(capped, solution.objective, 1e-9, 0), "seed %d: %.15g, not %.15g", seed,
              capped, solution.objective);
    }
}

TEST(keeping_and_flagging_cost_the_same_at_the_bounds)
{
    for (int seed = 0; seed < seed_count(500); seed++) {
        Random random = {seed};
        Problem problem;
        Solution solution;
        int t = random_below(&random, 30);

        draw_problem(&random, 30, false, &problem);
        solve(host, &problem, &solution);
        if (problem.kinds[t] > ROW_OUTLIER || isinf(solution.reach[t]))
            continue;
        problem.y[t] = solution.expected[t] + (seed % 2 ? 1 : -1) * solution.reach[t];
        problem.kinds[t] = ROW_KEPT;

        double kept = ref_esoc_cost(&problem.reference, problem.kinds);

        problem.kinds[t] = ROW_OUTLIER;
        CHECK(close_to(ref_esoc_cost(&problem.reference, problem.kinds), kept, 1e-10, 1e-12),
              "seed %d", seed);
    }
}

TEST(a_wild_reading_without_shifts_keeps_few_candidates)
{
    enum { N = 20000 };
    Random random = {1};
    double *y = HOST_NEW(host, double, N);
    uint8_t *kinds = HOST_NEW(host, uint8_t, N);
    EsocModel model = {N, y, 0.1, 5, 0, 20, .shift_penalty = INFINITY};

    for (int t = 0; t < N; t++)
        y[t] = t == N - 100 ? 1e9 : random_normal(&random);

    double candidates = esoc_choose_kinds(host, &model, kinds, NULL);

    CHECK(candidates < 5, "%g a row", candidates);
    for (int t = 0; t < N; t++)
        CHECK(kinds[t] == (t == N - 100 ? ROW_OUTLIER : ROW_KEPT), "row %d", t);
}

/* Here the noise is far below the spacing of doubles at the upper level. */
TEST(a_run_of_sentinel_values_is_two_shifts)
{
    for (int power = 10; power <= 55; power += 3)
        for (int capped = 0; capped < 2; capped++) {
            Random random = {power};
            Problem problem;

            for (int t = 0; t < 300; t++)
                problem.y[t] = t / 100 == 1 ? pow(10, power) : random_normal(&random);
            problem.model =
                (EsocModel){300, problem.y, 0.1, 5, capped ? 0 : 1e-3, 20, .shift_penalty = 1000};
            esoc_choose_kinds(host, &problem.model, problem.kinds, NULL);
            for (int t = 0; t < 300; t++)
                CHECK(problem.kinds[t] == (t == 100 || t == 200 ? ROW_SHIFT : ROW_KEPT),
                      "1e%d, capped %d, row %d", power, capped, t);
        }
}
