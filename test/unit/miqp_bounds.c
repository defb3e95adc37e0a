/* Branch and bound and the perspective bound, on blocks, windows, components and wide graphs. */
#include "miqp/bounds/diagonal.h"
#include "miqp/dense/blocks.h"
#include "miqp/dense/polish.h"
#include "support/problems.h"
#include "unit/unit.h"

static RefMiqp varied_problem(Random *random, Shape shape, int n, int width)
{
    RefMiqp problem = random_problem(random, shape, n, width, 1);
    double share_free = random_chance(random, 0.3) ? 0.3 : 0;

    set_condition_number(&problem, random_magnitude(random, 2, 100));
    for (int i = 0; i < n; i++)
        problem.lambda[i] *=
            random_chance(random, share_free) ? 0 : random_magnitude(random, 0.3, 3);
    shuffle_variables(random, &problem);
    return problem;
}

static void check_enclosed(const MiqpSolution *solution, double optimum, int seed)
{
    double tolerance = 1e-9 * (fabs(optimum) + 1);

    CHECK(solution->stats.lower_bound <= optimum + tolerance &&
              optimum <= solution->objective + tolerance,
          "seed %d: %.15g is not from %.15g to %.15g", seed, optimum, solution->stats.lower_bound,
          solution->objective);
}

static MiqpOptions within(double max_work, MiqpSearch search)
{
    MiqpOptions options = MIQP_NO_OPTIONS;

    options.max_work = max_work;
    options.accepts_best = true;
    options.search = search;
    return options;
}

typedef struct Progress {
    double relaxed;
    double by_blocks;
    double polished;
} Progress;

/* In the caller's units. */
static Progress take_one_round(Host *host, const RefMiqp *given, int size, int most_nodes)
{
    Matrix q = matrix_of(host, given);
    Problem problem = problem_create(host, &q, given->c, given->lambda, q.n);

    problem_first_measure(host, &problem);

    Incumbent incumbent =
        incumbent_create(host, &problem, HOST_NEW(host, double, q.n), HOST_NEW(host, bool, q.n));
    Relaxed relaxed = relaxed_create(host, &problem);
    Diagonal *diagonal = diagonal_create(host, &relaxed);

    while (!diagonal_advance(diagonal))
        continue;

    Polish polish = polish_create(host, &incumbent, &relaxed);
    Blocks blocks = blocks_create(host, &incumbent, &relaxed);

    for (polish_begin(&polish, size); !polish_advance(&polish, most_nodes);)
        continue;
    for (blocks_begin(&blocks, size); !blocks_advance(&blocks, most_nodes);)
        continue;

    double unit = ldexp(1, 2 * problem.exponent);

    return (Progress){unit * blocks.root_bound, unit * (incumbent.base + incumbent.lower_bound),
                      unit * (incumbent.base + incumbent.price.cost)};
}

TEST(miqp_blocks_and_windows_enclose_the_enumerated_optimum)
{
    int n_raised = 0;
    int n_found = 0;

    for (int seed = 0; seed < seed_count(3000); seed++) {
        Random random = {seed};
        RefMiqp problem = varied_problem(&random, seed % SHAPES, 6 + random_below(&random, 8),
                                         1 + random_below(&random, 3));
        double optimum = ref_miqp_enumerate(&problem);
        double tolerance = 1e-9 * (fabs(optimum) + 1);
        Progress progress = take_one_round(host, &problem, 2 + random_below(&random, 8),
                                           1 + random_below(&random, 30));

        ref_miqp_free(&problem);
        CHECK(progress.relaxed <= optimum + tolerance &&
                  progress.by_blocks <= optimum + tolerance &&
                  optimum <= progress.polished + tolerance,
              "seed %d: %.15g and %.15g below, and %.15g above %.15g", seed, progress.relaxed,
              progress.by_blocks, progress.polished, optimum);
        n_raised += progress.by_blocks > progress.relaxed + 1e-3;
        n_found += progress.polished <= optimum + tolerance;
    }
    CHECK(n_raised > seed_count(3000) / 3 && n_found > seed_count(3000) / 2,
          "%d bounds were raised, and %d optima found", n_raised, n_found);
}

TEST(miqp_perspective_search_encloses_the_optimum_of_longer_problems)
{
    for (int seed = 0; seed < seed_count(140); seed++) {
        Random random = {seed};
        RefMiqp problem =
            varied_problem(&random, seed % SHAPES == SHAPE_DENSE ? SHAPE_BAND : seed % SHAPES,
                           45 + random_below(&random, 60), 1 + random_below(&random, 3));
        double optimum = solve_problem(host, &problem, MIQP_NO_OPTIONS).objective;
        MiqpSolution cut = solve_problem(
            host, &problem, within(random_magnitude(&random, 1e4, 1e7), SEARCH_PERSPECTIVE));

        ref_miqp_free(&problem);
        check_enclosed(&cut, optimum, seed);
    }
}

TEST(miqp_leaps_and_perspective_agree_on_dense_problems)
{
    for (int seed = 0; seed < seed_count(100); seed++) {
        Random random = {seed};
        RefMiqp problem = varied_problem(&random, SHAPE_DENSE, 14 + random_below(&random, 14), 1);
        MiqpSolution leaps = solve_problem(host, &problem, within(INFINITY, SEARCH_LEAPS));
        MiqpSolution perspective =
            solve_problem(host, &problem, within(INFINITY, SEARCH_PERSPECTIVE));
        MiqpSolution chosen = solve_problem(host, &problem, MIQP_NO_OPTIONS);

        ref_miqp_free(&problem);
        CHECK(leaps.stats.optimal && perspective.stats.optimal && chosen.stats.optimal, "seed %d",
              seed);
        check_enclosed(&perspective, leaps.objective, seed);
        check_enclosed(&chosen, leaps.objective, seed);
    }
}

static void add_entries(EntryList *list, const RefMiqp *part, int first)
{
    for (int e = 0; e < part->n_entries; e++)
        add_entry(list, first + part->row[e], first + part->column[e], part->value[e]);
}

static void copy_vectors(RefMiqp *whole, const RefMiqp *part, int first)
{
    for (int i = 0; i < part->n; i++) {
        whole->c[first + i] = part->c[i];
        whole->lambda[first + i] = part->lambda[i];
    }
}

TEST(miqp_components_are_solved_apart)
{
    enum { PARTS = 12 };

    for (int seed = 0; seed < seed_count(40); seed++) {
        Random random = {seed};
        RefMiqp parts[PARTS];
        EntryList list = {0};
        double optimum = 0;
        int n = 0;

        for (int k = 0; k < PARTS; n += parts[k++].n) {
            parts[k] =
                varied_problem(&random, random_chance(&random, 0.6) ? SHAPE_DENSE : SHAPE_K_TREE,
                               9 + random_below(&random, 5), 2);
            optimum += ref_miqp_enumerate(&parts[k]);
            add_entries(&list, &parts[k], n);
        }

        RefMiqp whole = problem_from_entries(n, &list);

        for (int k = 0, first = 0; k < PARTS; k++) {
            copy_vectors(&whole, &parts[k], first);
            first += parts[k].n;
            ref_miqp_free(&parts[k]);
        }
        shuffle_variables(&random, &whole);

        MiqpOptions loose = MIQP_NO_OPTIONS;

        loose.gap = random_magnitude(&random, 1, 1000);

        MiqpSolution exact = solve_problem(host, &whole, MIQP_NO_OPTIONS);
        MiqpSolution cut =
            solve_problem(host, &whole, within(random_magnitude(&random, 1e3, 1e6), SEARCH_ANY));
        MiqpSolution close = solve_problem(host, &whole, loose);

        ref_miqp_free(&whole);
        CHECK(exact.stats.optimal &&
                  close.objective - close.stats.lower_bound <= loose.gap * (1 + 1e-9),
              "seed %d", seed);
        check_enclosed(&exact, optimum, seed);
        check_enclosed(&cut, optimum, seed);
        check_enclosed(&close, optimum, seed);
    }
}

/* Entries too small to move the optimum make a graph of any width. */
static RefMiqp widened(Random *random, const RefMiqp *narrow, int edges_per_variable)
{
    EntryList list = {0};

    add_entries(&list, narrow, 0);
    for (int k = 0; k < edges_per_variable * narrow->n; k++)
        add_entry(&list, k % narrow->n, random_below(random, narrow->n), 1e-30);

    RefMiqp wide = problem_from_entries(narrow->n, &list);

    copy_vectors(&wide, narrow, 0);
    return wide;
}

TEST(miqp_gap_of_a_wide_graph_falls_with_the_work)
{
    for (int seed = 0; seed < seed_count(10); seed++) {
        Random random = {seed};
        RefMiqp narrow = varied_problem(&random, seed % 2 ? SHAPE_BAND : SHAPE_GRID, 200, 3);
        RefMiqp wide = widened(&random, &narrow, 6 + 10 * (seed % 3));
        double optimum = solve_problem(host, &narrow, MIQP_NO_OPTIONS).objective;
        double gaps[3];

        for (int k = 0; k < LENGTH_OF(gaps); k++) {
            MiqpSolution cut = solve_problem(host, &wide, within(2e3 * pow(100, k), SEARCH_ANY));

            CHECK(cut.stats.width > MIQP_MAX_WIDTH, "seed %d: width %d", seed, cut.stats.width);
            check_enclosed(&cut, optimum, seed);
            gaps[k] = cut.objective - cut.stats.lower_bound;
        }
        ref_miqp_free(&narrow);
        ref_miqp_free(&wide);
        CHECK(gaps[1] <= gaps[0] && gaps[2] < gaps[1] && gaps[2] < gaps[0] / 2,
              "seed %d: %g, %g, %g", seed, gaps[0], gaps[1], gaps[2]);
    }
}
