/* Generic problems with hostile numbers. Those that stay moderate must agree with enumeration. */
#include "core/numbers.h"
#include "fuzz/fuzz.h"
#include "support/regressions.h"

#define MOST_TO_ENUMERATE 10

typedef struct Case {
    RefMiqp problem;
    MiqpOptions options;
    double objective;
    MiqpStats stats;
} Case;

static void run_case(Host *host, void *argument)
{
    Case *given = argument;
    MiqpSolution solution = solve_problem(host, &given->problem, given->options);

    given->objective = solution.objective;
    given->stats = solution.stats;
    REQUIRE(isfinite(solution.objective));
    REQUIRE(isfinite(solution.stats.lower_bound) &&
            solution.stats.lower_bound <= solution.objective);
    REQUIRE(solution.stats.optimal || solution.lacks_proof || given->options.accepts_best ||
            given->options.gap > 0);
    for (int i = 0; i < given->problem.n; i++)
        REQUIRE(isfinite(solution.x[i]) &&
                (solution.z[i] || (solution.x[i] == 0 && given->problem.lambda[i] > 0)));
}

static void spoil(Random *random, double *numbers, int count)
{
    double share = random_chance(random, 0.5) ? 0 : random_magnitude(random, 0.01, 1);
    double scale = random_chance(random, 0.8) ? 1 : fabs(hostile_number(random));

    for (int k = 0; k < count; k++)
        numbers[k] = random_chance(random, share) ? hostile_number(random)
                                                  : clamp(numbers[k] * scale, -1e308, 1e308);
}

static void choose_options(Random *random, MiqpOptions *options)
{
    options->search = random_below(random, SEARCHES);
    options->accepts_best = random_chance(random, 0.5);
    if (options->accepts_best && random_chance(random, 0.5))
        options->max_work = floor(random_magnitude(random, 1, 1e6));
    if (options->accepts_best && random_chance(random, 0.5))
        options->max_pieces = 1 + random_below(random, 20);
    if (random_chance(random, 0.2))
        options->gap = fabs(hostile_number(random));
}

static void run_regression(Host *host, void *argument)
{
    const Regression *regression = argument;
    MiqpSolution solution = solve_regression(host, regression, MIQP_NO_OPTIONS);

    REQUIRE(isfinite(solution.objective) && solution.stats.lower_bound <= solution.objective);
    REQUIRE(solution.stats.optimal || solution.lacks_proof);
    for (int j = 0; j < regression->n_columns; j++)
        REQUIRE(isfinite(solution.x[j]) && (solution.z[j] || solution.x[j] == 0));
}

static void fuzz_regression(Random *random)
{
    Regression regression = random_regression(random);
    TestHost test;

    for (int n_spoilt = random_below(random, 4); n_spoilt > 0; n_spoilt--)
        spoil(random, regression.a[random_below(random, regression.n_rows)], regression.n_columns);
    spoil(random, regression.y, regression.n_rows);
    spoil(random, regression.lambda, regression.n_columns);
    regression.ridge = random_chance(random, 0.2) ? fabs(hostile_number(random)) : regression.ridge;
    run_bounded(&test, run_regression, &regression);
}

static void fuzz_quadratic(Random *random)
{
    bool hostile = random_chance(random, 0.5);
    int n = 1 + random_below(random, random_chance(random, 0.7) ? MOST_TO_ENUMERATE : 70);
    Case made = {random_problem(random, random_below(random, SHAPES), n,
                                1 + random_below(random, 6),
                                random_magnitude(random, hostile ? 1e-16 : 1e-4, 10)),
                 .options = MIQP_NO_OPTIONS};
    RefMiqp *problem = &made.problem;
    TestHost test;

    for (int i = 0; i < n; i++)
        problem->lambda[i] *= random_chance(random, 0.1) ? -1 : random_magnitude(random, 0.01, 100);
    if (hostile) {
        spoil(random, problem->value, problem->n_entries);
        spoil(random, problem->c, n);
        spoil(random, problem->lambda, n);
        made.options.bound = random_chance(random, 0.1) ? fabs(hostile_number(random)) : INFINITY;
    }
    shuffle_variables(random, problem);
    choose_options(random, &made.options);

    Outcome outcome = run_bounded(&test, run_case, &made);

    if (!hostile && n <= MOST_TO_ENUMERATE) {
        double optimum = ref_miqp_enumerate(problem);
        double tolerance = 1e-9 * (fabs(optimum) + 1);

        REQUIRE(outcome == OUTCOME_DONE);
        REQUIRE(made.objective >= optimum - tolerance);
        REQUIRE(made.stats.lower_bound <= optimum + tolerance);
        REQUIRE(!made.stats.optimal || made.objective <= optimum + tolerance);
    }
    if (!hostile)
        fuzz_require(outcome != OUTCOME_FAILED || test.status == STATUS_LIMIT_EXCEEDED,
                     test.message);
    ref_miqp_free(problem);
}

void fuzz_problems(Random *random)
{
    if (random_chance(random, 0.2))
        fuzz_regression(random);
    else
        fuzz_quadratic(random);
}
