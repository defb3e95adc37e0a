/*
 * The generic solver on the paper's synthetic experiments and beyond. Times run from the matrix's
 * entries to x. The paper's algorithm is given its order and its bound U for free.
 * usage: bench_miqp [EXPERIMENT...]
 */
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "bench/timing.h"
#include "core/numbers.h"
#include "miqp/products.h"
#include "support/case_file.h"
#include "support/families.h"
#include "support/problems.h"

#define KAPPA 6.5
/* Each figure is a mean over this many problems, as in the paper. */
#define TRIALS 5
#define HARD_CASES "../shared/cases/miqp-hard/"
#define DENSE_CASES "../shared/cases/miqp-dense/"
/* As max_work: somewhat under a minute of one core. */
#define MINUTE_OF_WORK 1e10

typedef struct Trial {
    RefMiqp problem;
    double bound; /* for the paper's algorithm */
    MiqpSolution ours;
    size_t memory;
    RefPaperResult paper;
} Trial;

static void solve_ours(Host *host, void *argument)
{
    Trial *trial = argument;

    trial->ours = solve_problem(host, &trial->problem, MIQP_NO_OPTIONS);
    trial->memory = host->memory_peak;
}

static void solve_papers(Host *host, void *argument)
{
    Trial *trial = argument;

    trial->paper = ref_paper_solve(&trial->problem, NULL, 0, trial->bound, REF_PRUNE_ONE_PASS,
                                   HOST_NEW(host, double, trial->problem.n));
}

static void heading(const char *title, const char *varied)
{
    printf("\n%s\n%5s %9s %9s %7s %7s %10s %8s %8s\n", title, "band", varied, "ours, ms", "pieces",
           "states", "paper, ms", "pieces", "ratio");
}

/* One row of a table. `share` of the paper's bound U goes to its algorithm; 0 leaves that out. */
typedef struct Setting {
    Shape shape;
    int n;
    int width;
    double kappa;
    double share;
    double lambda[2]; /* its range, if not the usual one */
} Setting;

static RefMiqp problem_for(const Setting *setting, int trial)
{
    Random random = {1000 * setting->width + setting->n + 100000 * trial};
    RefMiqp problem = random_problem(&random, setting->shape, setting->n, setting->width, 1);

    set_condition_number(&problem, setting->kappa);
    for (int i = 0; setting->lambda[0] > 0 && i < problem.n; i++)
        problem.lambda[i] = random_between(&random, setting->lambda[0], setting->lambda[1]);
    return problem;
}

static void compare(Setting setting, double varied)
{
    enum { OURS, PIECES, STATES, PAPERS, PAPER_PIECES, GAP, COLUMNS };
    double means[COLUMNS] = {0};

    for (int k = 0; k < TRIALS; k++) {
        Trial trial = {.problem = problem_for(&setting, k)};

        means[OURS] += 1e3 * best_seconds(solve_ours, &trial) / TRIALS;
        means[PIECES] += trial.ours.stats.mean_pieces / TRIALS;
        means[STATES] += trial.ours.stats.mean_states / TRIALS;
        if (setting.share > 0) {
            trial.bound = setting.share * ref_banded_bound(&trial.problem);
            means[PAPERS] += 1e3 * best_seconds(solve_papers, &trial) / TRIALS;
            means[PAPER_PIECES] += trial.paper.mean_pieces / TRIALS;
            means[GAP] += (1 - trial.paper.objective / trial.ours.objective) / TRIALS;
        }
        ref_miqp_free(&trial.problem);
    }
    printf("%5d %9g %9.2f %7.1f %7.1f", setting.width, varied, means[OURS], means[PIECES],
           means[STATES]);
    if (setting.share > 0)
        printf(" %10.1f %8.0f %8.1f", means[PAPERS], means[PAPER_PIECES],
               means[PAPERS] / means[OURS]);
    if (fabs(means[GAP]) > 1e-9)
        printf("  the paper's objective is %.1e worse", means[GAP]);
    printf("\n");
    fflush(stdout);
}

static void vary_size(void)
{
    heading("Size", "n");
    for (int width = 2; width <= 4; width += 2)
        for (int n = 200; n <= 20000; n *= 10)
            compare((Setting){SHAPE_BAND, n, width, KAPPA, .share = 1}, n);
}

static void vary_bandwidth(void)
{
    heading("Bandwidth", "n");
    for (int width = 2; width <= 10; width += width < 6 ? 1 : 2)
        compare((Setting){SHAPE_BAND, 2000, width, KAPPA, .share = width <= 6}, 2000);
}

static void vary_condition(void)
{
    heading("Condition number, n = 1000", "kappa");
    for (int width = 2; width <= 4; width += 2)
        for (int kappa = 3; kappa <= 81; kappa *= 3)
            compare((Setting){SHAPE_BAND, 1000, width, kappa, width == 2 || kappa <= 9, {2, 3}},
                    kappa);
}

static void vary_bound(void)
{
    static const double shares[] = {1, 0.2, 0.05, 0.01};

    heading("The paper's U, as a share of its proven value; n = 1000", "share");
    for (int k = 0; k < LENGTH_OF(shares); k++)
        compare((Setting){SHAPE_BAND, 1000, 4, 9.69, .share = shares[k]}, shares[k]);
}

static void vary_lambda(void)
{
    static const double lambdas[] = {0.07, 1, 5, 7, 14, 20};

    heading("Sparsity, n = 1000", "lambda");
    for (int k = 0; k < LENGTH_OF(lambdas); k++)
        compare((Setting){SHAPE_BAND, 1000, 4, KAPPA, 1, {lambdas[k], lambdas[k]}}, lambdas[k]);
}

static void vary_treewidth(void)
{
    heading("Treewidth 2 inside a band", "n");
    for (int width = 3; width <= 5; width++)
        compare((Setting){SHAPE_FANS, 2000, width, KAPPA, .share = 1}, 2000);
}

static void grow(const char *name, Shape shape, int width, int smallest, int largest)
{
    double before = 0;
    double memory_before = 0;

    for (int n = smallest; n <= largest; n *= 10) {
        /* This nu gives a band a condition number near 7. */
        Trial trial = {.problem = random_problem(&(Random){n}, shape, n, width, 1)};
        double seconds = INFINITY;

        for (int round = 0; round < 3; round++)
            seconds = lesser(seconds, best_cold_seconds(solve_ours, &trial));
        printf("%-12s %8d %9.1f %7.1f %8.1f", name, n, 1e3 * seconds, trial.ours.stats.mean_pieces,
               (double)trial.memory / (1 << 20));
        if (before > 0)
            printf(" %8.1f %8.1f", seconds / before, (double)trial.memory / memory_before);
        printf("\n");
        before = seconds;
        memory_before = (double)trial.memory;
        ref_miqp_free(&trial.problem);
    }
}

static void vary_scale(void)
{
    printf("\nTen times the size\n%-12s %8s %9s %7s %8s %8s %8s\n", "graph", "n", "ms", "pieces",
           "MB", "time x", "memory x");
    grow("bandwidth 2", SHAPE_BAND, 2, 10000, 1000000);
    grow("random tree", SHAPE_K_TREE, 1, 10000, 1000000);
    grow("star", SHAPE_STAR, 1, 10000, 100000);
}

typedef struct Run {
    const RefMiqp *problem;
    MiqpOptions options;
    MiqpSolution solution;
    double megabytes;
    double seconds; /* of the processor, as these runs are too long to repeat until one is quiet */
} Run;

static void solve_timed(Host *host, void *argument)
{
    Run *run = argument;
    clock_t start = clock();

    run->solution = solve_problem(host, run->problem, run->options);
    run->seconds = lesser(run->seconds, (double)(clock() - start) / CLOCKS_PER_SEC);
    run->megabytes = (double)host->memory_peak / (1 << 20);
}

/* The best of some runs, or one alone if it takes over a second. */
static Run run_within(const RefMiqp *problem, double max_work, int n_runs)
{
    Run run = {problem, MIQP_NO_OPTIONS, .seconds = INFINITY};

    run.options.max_work = max_work;
    run.options.accepts_best = !isinf(max_work);
    for (int round = 0; round == 0 || (round < n_runs && run.seconds < 1); round++)
        run_or_die(solve_timed, &run);
    return run;
}

static double gap_of(const Run *run)
{
    return run->solution.objective - run->solution.stats.lower_bound;
}

static void solve_hard_cases(void)
{
    glob_t files;

    if (glob(HARD_CASES "*.json.gz", 0, NULL, &files) != 0) {
        printf("\nNotice: %s is absent, so the hard cases are skipped.\n", HARD_CASES);
        return;
    }
    printf("\nHard cases, with default options\n%-28s %6s %5s %8s %6s %15s %9s %12s\n", "case", "n",
           "width", "seconds", "gap", "objective", "old gap", "less old best");
    for (size_t k = 0; k < files.gl_pathc; k++) {
        StoredCase stored = read_case_file(files.gl_pathv[k]);
        Run run = run_within(&stored.problem, INFINITY, 3);

        printf("%-28s %6d %5d %8.3f %6.2g %15.6f %9.2g %12.2g\n",
               files.gl_pathv[k] + strlen(HARD_CASES), stored.problem.n, run.solution.stats.width,
               run.seconds, gap_of(&run), run.solution.objective,
               stored.upper_bound - stored.lower_bound,
               run.solution.objective - stored.upper_bound);
        fflush(stdout);
        ref_miqp_free(&stored.problem);
    }
    globfree(&files);
}

static void solve_dense_cases(void)
{
    glob_t files;

    if (glob(DENSE_CASES "*.json.gz", 0, NULL, &files) != 0) {
        printf("\nNotice: %s is absent, so the dense cases are skipped.\n", DENSE_CASES);
        return;
    }
    printf("\nDense cases with default options, and wide ones within max_work\n%-24s %6s %9s %8s "
           "%12s %8s\n",
           "case", "n", "max_work", "seconds", "objective", "gap");
    for (size_t k = 0; k < files.gl_pathc; k++) {
        static const double budgets[] = {INFINITY, 2e7, 2e8, 2e9};
        StoredCase stored = read_case_file(files.gl_pathv[k]);
        bool is_open = isnan(stored.upper_bound);

        for (int b = is_open; b < (is_open ? LENGTH_OF(budgets) : 1); b++) {
            Run run = run_within(&stored.problem, budgets[b], 3);

            printf("%-24s %6d %9g %8.3f %12.4f %8.3g\n", files.gl_pathv[k] + strlen(DENSE_CASES),
                   stored.problem.n, budgets[b], run.seconds, run.solution.objective, gap_of(&run));
            fflush(stdout);
        }
        ref_miqp_free(&stored.problem);
    }
    globfree(&files);
}

/* The mean time and memory, and the widest gap. A few hard stretches decide each problem's time. */
static Run mean_of_family(Family family, int n_rows, int n_problems, double *gap)
{
    Run mean = {0};

    *gap = 0;
    for (int seed = 0; seed < n_problems; seed++) {
        RefMiqp problem = family_problem(&(Random){n_rows + seed}, family, n_rows, 1);
        Run run = run_within(&problem, MINUTE_OF_WORK, 1);

        mean.seconds += run.seconds / n_problems;
        mean.megabytes += run.megabytes / n_problems;
        *gap = greater(*gap, gap_of(&run));
        ref_miqp_free(&problem);
    }
    return mean;
}

static void grow_families(void)
{
    printf("\nFamilies: the mean of ten problems of 1,000 rows, and one of 10,000\n"
           "%-16s %9s %7s %9s %7s %7s %8s %6s\n",
           "family", "ms", "MB", "ms", "MB", "time x", "memory x", "gap");
    for (Family family = 0; family < FAMILIES; family++) {
        double gaps[2];
        Run small = mean_of_family(family, 1000, 10, &gaps[0]);
        Run large = mean_of_family(family, 10000, 1, &gaps[1]);

        printf("%-16s %9.1f %7.1f %9.1f %7.1f %7.1f %8.1f %6.2g\n", family_name(family),
               1e3 * small.seconds, small.megabytes, 1e3 * large.seconds, large.megabytes,
               large.seconds / small.seconds, large.megabytes / small.megabytes,
               greater(gaps[0], gaps[1]));
        fflush(stdout);
    }
}

static void solve_exactly(Host *host, void *argument)
{
    Run *run = argument;

    host->memory_limit = MIQP_MEMORY_LIMIT;
    solve_timed(host, run);
}

static void widen_until_unproven(void)
{
    printf("\nEver wider bands, n = 2000, max_work = %g\n%5s %8s\n", MINUTE_OF_WORK, "band",
           "seconds");
    for (int width = 10;; width++) {
        RefMiqp problem = problem_for(&(Setting){SHAPE_BAND, 2000, width, .kappa = KAPPA}, 0);
        Run run = {&problem, MIQP_NO_OPTIONS, .seconds = INFINITY};

        run.options.max_work = MINUTE_OF_WORK;

        Outcome outcome = test_host_run(&(TestHost){0}, solve_exactly, &run);

        ref_miqp_free(&problem);
        if (outcome != OUTCOME_DONE) {
            printf("%5d unproven\n", width);
            return;
        }
        printf("%5d %8.1f\n", width, run.seconds);
        fflush(stdout);
    }
}

typedef struct Product {
    int n_pieces;
    int length;
    bool by_blas;
} Product;

static void multiply(Host *host, void *argument)
{
    const Product *product = argument;
    double *centres = HOST_NEW_ZEROED(host, double, 64 * product->length);
    double *pieces = HOST_NEW_ZEROED(host, double, (product->n_pieces * product->length));
    double *values = HOST_NEW(host, double, 64 * product->n_pieces);

    for (int round = 0; round < 200; round++)
        if (product->by_blas)
            products_by_blas(host, centres, 64, pieces, product->n_pieces, product->length, values);
        else
            products_by_loops(host, centres, 64, pieces, product->n_pieces, product->length,
                              values);
}

static void compare_blas(void)
{
    printf("\nPieces at 64 centres: plain loops' time over OpenBLAS's\n%6s %9s %9s %9s\n", "pieces",
           "width 2", "width 5", "width 12");
    for (int n_pieces = 2; n_pieces <= 512; n_pieces *= 4) {
        static const int lengths[] = {6, 21, 91};

        printf("%6d", n_pieces);
        for (int k = 0; k < LENGTH_OF(lengths); k++)
            printf(" %9.1f", best_seconds(multiply, &(Product){n_pieces, lengths[k], false}) /
                                 best_seconds(multiply, &(Product){n_pieces, lengths[k], true}));
        printf("\n");
    }
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } experiments[] = {
        {"size", vary_size},         {"bandwidth", vary_bandwidth},  {"condition", vary_condition},
        {"bound", vary_bound},       {"lambda", vary_lambda},        {"treewidth", vary_treewidth},
        {"scale", vary_scale},       {"blas", compare_blas},         {"hard", solve_hard_cases},
        {"families", grow_families}, {"wide", widen_until_unproven}, {"dense", solve_dense_cases},
    };

    for (int k = 0; k < LENGTH_OF(experiments); k++) {
        bool wanted = argc == 1;

        for (int i = 1; i < argc; i++)
            wanted |= strcmp(argv[i], experiments[k].name) == 0;
        if (wanted)
            experiments[k].run();
    }
    return 0;
}
