/* Offsets, scales and near-equal columns must not change the generic solver's answer. */
#include <float.h>
#include <string.h>

#include "exact/rational.h"
#include "support/families.h"
#include "support/problems.h"
#include "unit/unit.h"

#define MOST_CHOICES 8
#define MOST_ROWS 1000
/* No point that is called optimal may cost more than the optimum by this share of a lambda. */
#define MOST_EXCESS 1e-6

typedef RefMiqp (*Maker)(Random *random);

static double least_lambda(const RefMiqp *problem)
{
    double least = INFINITY;

    for (int i = 0; i < problem->n; i++)
        least = problem->lambda[i] > 0 ? lesser(least, problem->lambda[i]) : least;
    return least;
}

static double less_exact(double value, const mpq_t exact)
{
    mpq_t rational;

    mpq_init(rational);
    mpq_set_d(rational, value);

    double difference = rational_difference(rational, exact);

    mpq_clear(rational);
    return difference;
}

/* Whatever is claimed must be true. Returns whether that includes optimality. */
static bool judge(Host *host, const RefMiqp *problem, MiqpOptions options, const mpq_t optimum,
                  int seed)
{
    MiqpSolution solution = solve_problem(host, problem, options);
    MiqpStats stats = solution.stats;
    mpq_t cost;

    mpq_init(cost);
    rational_cost(problem, solution.z, cost);

    double excess = rational_difference(cost, optimum);
    double misstated = less_exact(solution.objective, cost);
    double overstated = less_exact(stats.lower_bound, optimum);
    double last_digit = 2 * DBL_EPSILON * fabs(solution.objective);

    mpq_clear(cost);
    CHECK(!stats.optimal || excess <= MOST_EXCESS * least_lambda(problem),
          "seed %d, search %d: an excess of %g lambdas", seed, options.search,
          excess / least_lambda(problem));
    CHECK(!stats.optimal || excess <= stats.tolerance, "seed %d, search %d: %g is beyond %g", seed,
          options.search, excess, stats.tolerance);
    CHECK(fabs(misstated) <= last_digit + stats.tolerance,
          "seed %d, search %d: the objective is off by %g", seed, options.search, misstated);
    CHECK(overstated <= last_digit + stats.tolerance,
          "seed %d, search %d: the bound is %g above the optimum", seed, options.search,
          overstated);
    host_free(host, solution.x);
    host_free(host, solution.z);
    return stats.optimal;
}

/* Each search alone, all, and all cut short. Returns whether all together prove it. */
static bool judge_searches(Host *host, Maker make, int seed)
{
    Random random = {seed};
    RefMiqp problem = make(&random);
    MiqpOptions options = MIQP_NO_OPTIONS;
    mpq_t optimum;

    mpq_init(optimum);
    rational_cost(&problem, NULL, optimum);
    options.accepts_best = true;

    bool is_proven = judge(host, &problem, options, optimum, seed);

    for (options.search = SEARCH_REGIONS; options.search < SEARCHES; options.search++)
        judge(host, &problem, options, optimum, seed);
    options.search = SEARCH_ANY;
    options.max_work = floor(random_magnitude(&random, 1, 1e4));
    judge(host, &problem, options, optimum, seed);
    mpq_clear(optimum);
    ref_miqp_free(&problem);
    return is_proven;
}

static void check_all_proven(Host *host, int n_seeds, Maker make)
{
    for (int seed = 0; seed < seed_count(n_seeds); seed++)
        CHECK(judge_searches(host, make, seed), "seed %d is unproven", seed);
}

/* Takes Q times `shift` off c, which moves the solution with everything on by `shift`. */
static void shift_solution(RefMiqp *problem, const double *shift)
{
    for (int e = 0; e < problem->n_entries; e++) {
        problem->c[problem->row[e]] -= problem->value[e] * shift[problem->column[e]];
        if (problem->row[e] != problem->column[e])
            problem->c[problem->column[e]] -= problem->value[e] * shift[problem->row[e]];
    }
}

/*
 * Levels x and jumps d: sum (y - x)^2 + weight sum (x_t - x_{t-1} - d_t)^2 + 14 for each jump. The
 * readings are multiples of 1/64, so a whole offset below 1e14 is added without rounding.
 */
static RefMiqp change_points(Random *random, int n_rows, double weight, double offset)
{
    EntryList q = {0};
    double level = offset;

    for (int t = 0; t < n_rows; t++) {
        int variables[] = {2 * t, 2 * t - 1, 2 * t - 2};

        add_entry(&q, 2 * t, 2 * t, 2);
        for (int a = 0; t > 0 && a < 3; a++)
            for (int b = 0; b <= a; b++)
                add_entry(&q, variables[a], variables[b],
                          a > 0 && b == 0 ? -2 * weight : 2 * weight);
    }

    RefMiqp problem = problem_from_entries(2 * n_rows - 1, &q);

    for (int i = 0; i < problem.n; i += 2) {
        level += random_chance(random, 3.0 / n_rows) ? random_below(random, 17) - 8 : 0;
        problem.c[i] = -2 * (level + round(64 * random_normal(random)) / 64);
        if (i > 0)
            problem.lambda[i - 1] = 14;
    }
    return problem;
}

static RefMiqp few_change_points(Random *random)
{
    double weight = random_magnitude(random, 1, 1e7);
    double offset = random_magnitude(random, 1, 1e13);

    return change_points(random, MOST_CHOICES + 1, weight, offset);
}

TEST(change_points_are_exact_at_any_offset)
{
    check_all_proven(host, 100, few_change_points);
}

/* Too long to enumerate, but the problems differ by exactly a constant. */
TEST(an_offset_moves_no_change_point_of_a_long_series)
{
    for (int seed = 0; seed < seed_count(12); seed++) {
        Random random = {seed};
        int n_rows = 100 + random_below(&random, MOST_ROWS - 100);
        double weight = round(random_magnitude(&random, 1e3, 1e7));
        MiqpSolution plain;

        for (int digits = 0; digits <= 12; digits += 3) {
            Random same = random;
            double offset = pow(10, digits) - 1;
            RefMiqp problem = change_points(&same, n_rows, weight, offset);
            MiqpSolution moved = solve_problem(host, &problem, MIQP_NO_OPTIONS);

            plain = digits == 0 ? moved : plain;
            for (int i = 0; i < problem.n; i++)
                CHECK(moved.z[i] == plain.z[i] &&
                          close_to(moved.x[i], plain.x[i] + (i % 2 ? 0 : offset), 1e-15, 1e-9),
                      "seed %d, offset %g: variable %d", seed, offset, i);
            ref_miqp_free(&problem);
        }
    }
}

/* Free variables are all moved by one offset, and others by their own, which turns them on. */
static RefMiqp family_with_offsets(Random *random)
{
    Family family = random_below(random, FAMILIES);
    RefMiqp problem =
        family_problem(random, family, MOST_CHOICES, random_magnitude(random, 0.1, 100));
    double offset = random_magnitude(random, 1, 1e12);
    double share_moved = random_chance(random, 0.5) ? 0 : 0.4;
    double shift[3 * MOST_CHOICES];

    for (int i = 0; i < problem.n; i++) {
        double own = random_chance(random, share_moved) ? random_magnitude(random, 1, offset) : 0;

        shift[i] = problem.lambda[i] > 0 ? own : offset;
    }
    shift_solution(&problem, shift);
    return problem;
}

TEST(models_are_exact_at_any_offset)
{
    check_all_proven(host, 140, family_with_offsets);
}

static RefMiqp any_shape(Random *random)
{
    Shape shape = random_below(random, SHAPES);

    return random_problem(random, shape, MOST_CHOICES, 1 + random_below(random, 3), 0.1);
}

/* New units for each variable and for the cost, on top of an offset. */
static RefMiqp in_other_units(Random *random)
{
    RefMiqp problem = any_shape(random);
    double cost_unit = random_magnitude(random, 1e-100, 1e100);
    double units[MOST_CHOICES];
    double shift[MOST_CHOICES] = {0};

    for (int i = 0; i < problem.n; i++)
        shift[i] = random_chance(random, 0.3) ? random_magnitude(random, 1, 1e12) : 0;
    shift_solution(&problem, shift);
    for (int i = 0; i < problem.n; i++) {
        units[i] = random_magnitude(random, 1e-50, 1e50);
        problem.c[i] *= units[i] * cost_unit;
        problem.lambda[i] *= cost_unit;
    }
    for (int e = 0; e < problem.n_entries; e++)
        problem.value[e] *= units[problem.row[e]] * units[problem.column[e]] * cost_unit;
    return problem;
}

TEST(units_do_not_change_the_answer)
{
    check_all_proven(host, 200, in_other_units);
}

/* Close calls at sizes so far apart that the small ones vanish in the large ones' rounding. */
static RefMiqp with_mixed_scales(Random *random)
{
    RefMiqp problem = any_shape(random);

    for (int i = 0; i < problem.n; i++) {
        double scale = random_chance(random, 0.6) ? 1 : random_magnitude(random, 1e3, 1e12);

        problem.c[i] *= scale;
        problem.lambda[i] *= random_chance(random, 0.1) ? 1e60 : square(scale);
    }
    return problem;
}

TEST(large_choices_do_not_hide_small_ones)
{
    check_all_proven(host, 300, with_mixed_scales);
}

/* A regression whose later columns repeat the earlier ones but for noise of size `distance`. */
static RefMiqp regression_on_twins(Random *random, double distance)
{
    enum { HALF = MOST_CHOICES / 2 + 1, COLUMNS = 2 * HALF, ROWS = 30 };
    EntryList q = {0};
    double c[COLUMNS] = {0};

    for (int row = 0; row < ROWS; row++) {
        double a[COLUMNS];
        double y = random_normal(random);

        for (int i = 0; i < COLUMNS; i++) {
            a[i] =
                i < HALF ? random_normal(random) : a[i - HALF] + distance * random_normal(random);
            c[i] -= a[i] * y;
            for (int j = 0; j <= i; j++)
                add_entry(&q, i, j, a[i] * a[j]);
        }
    }

    RefMiqp problem = problem_from_entries(COLUMNS, &q);
    double lambda = random_magnitude(random, 0.01, 1);

    memcpy(problem.c, c, sizeof(c));
    for (int i = 0; i < COLUMNS; i++)
        problem.lambda[i] = i == 0 && random_chance(random, 0.5) ? 0 : lambda;
    return problem;
}

static RefMiqp near_twins(Random *random)
{
    return regression_on_twins(random, random_magnitude(random, 1e-3, 1e-1));
}

static RefMiqp nearer_twins(Random *random)
{
    return regression_on_twins(random, random_magnitude(random, 5e-6, 1e-3));
}

TEST(near_equal_columns_are_told_apart)
{
    check_all_proven(host, 40, near_twins);
}

TEST(nearer_columns_are_told_apart_or_left_unproven)
{
    int n_proven = 0;

    for (int seed = 0; seed < seed_count(150); seed++)
        n_proven += judge_searches(host, nearer_twins, seed);
    CHECK(n_proven > seed_count(150) / 3, "only %d are proven", n_proven);
}

/* Here rounding lets a piece with a high key take the optimum's place in an envelope. */
TEST(floors_keep_a_piece_that_wins_a_tie)
{
    CHECK(judge_searches(host, nearer_twins, 1223), "it is unproven");
}
