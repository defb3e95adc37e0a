/* Fails each allocation of the solvers in turn, and cancels them at each poll. */
#include "series/events.h"
#include "series/forecast.h"
#include "series/tune.h"
#include "support/families.h"
#include "support/fleets.h"
#include "support/regressions.h"
#include "unit/unit.h"

enum { ROWS = 700, HORIZON = 3 };

typedef struct Job {
    void (*run)(Host *host, void *job);
    int n_rows;
    EsocOptions options;
    RefMiqp problem;
    MiqpOptions miqp_options;
    uint64_t seed;
    double result;
} Job;

/* Unsorted, with a season, drift, a gap, a loud spell, spikes and a step. */
static Series eventful_series(Host *host, int n_rows)
{
    double *values = HOST_NEW(host, double, ROWS);
    int64_t *times = HOST_NEW(host, int64_t, ROWS);
    Random random = {1};
    Series sorted;

    for (int t = 0; t < ROWS; t++) {
        values[ROWS - 1 - t] = t >= ROWS - HORIZON ? NAN
                                                   : random_normal(&random) * (t > 500 ? 8 : 1) +
                                                         20 * (t % 24 < 8) + 0.5 * t +
                                                         40 * (t % 101 == 0) + 60 * (t > 300);
        times[ROWS - 1 - t] = (int64_t)(HOUR_MICROSECONDS * (t + 48 * (t > 200)));
    }
    series_sort(host, &(Series){ROWS, values, times}, &sorted);
    sorted.n = n_rows;
    return sorted;
}

static void fit(Host *host, void *argument)
{
    Job *job = argument;
    Series series = eventful_series(host, job->n_rows);
    EsocFit fitted = esoc_fit_series(host, &series, &job->options);

    job->result = fitted.objective + esoc_find_events(host, &fitted).count;
}

static void forecast(Host *host, void *argument)
{
    Job *job = argument;
    Series series = eventful_series(host, job->n_rows);

    job->result = esoc_forecast_series(host, &series, &job->options, HORIZON)->value;
}

static void tune(Host *host, void *argument)
{
    Job *job = argument;
    Series series = eventful_series(host, job->n_rows);

    job->result = esoc_tune_for_forecasts(host, &series, &job->options).threshold +
                  esoc_tune_as_paper(host, &series, &job->options).lambda;
}

static void solve(Host *host, void *argument)
{
    Job *job = argument;

    job->result = solve_problem(host, &job->problem, job->miqp_options).objective;
}

static void regress(Host *host, void *argument)
{
    Job *job = argument;
    Regression regression = random_regression(&(Random){job->seed});

    job->result = solve_regression(host, &regression, MIQP_NO_OPTIONS).objective;
}

static void explain(Host *host, void *argument)
{
    Job *job = argument;
    Fleet fleet = random_fleet(host, &(Random){job->seed}, job->seed % FLEET_KINDS, 3);
    Table table = fleet_table(host, &fleet);

    job->result = explain_change(host, &table, EXPLAIN_USUAL_DEPTH).of->score;
}

/* Each run must end the way it was told to, and leave nothing behind that changes the next. */
static void interrupt_everywhere(Job job, bool at_polls)
{
    TestHost whole = {0};

    /* The first run of all may also set OpenBLAS up. */
    run_or_die(job.run, &job);
    CHECK(test_host_run(&whole, job.run, &job) == OUTCOME_DONE, "%s", whole.message);

    double expected = job.result;
    long count = at_polls ? whole.polls : whole.allocations;

    CHECK(count > 0, "nothing to interrupt");
    for (long k = 1; k <= count; k++) {
        TestHost test = {.failing_allocation = at_polls ? 0 : k,
                         .cancelling_poll = at_polls ? k : 0};

        CHECK(test_host_run(&test, job.run, &job) ==
                  (at_polls ? OUTCOME_CANCELLED : OUTCOME_NO_MEMORY),
              "number %ld of %ld", k, count);
    }
    run_or_die(job.run, &job);
    CHECK(job.result == expected, "%g after, %g before", job.result, expected);
}

static void interrupt_series_jobs(bool at_polls)
{
    EsocOptions printed = esoc_no_options();
    EsocOptions one_beta = esoc_no_options();
    EsocOptions sloped = esoc_no_options();

    sloped.mu_slope = 100;
    printed.lambda = 50;
    one_beta.beta = 0.1;
    interrupt_everywhere((Job){fit, ROWS, .options = esoc_no_options()}, at_polls);
    interrupt_everywhere((Job){fit, 120, .options = printed}, at_polls);
    interrupt_everywhere((Job){forecast, ROWS, .options = esoc_no_options()}, at_polls);
    interrupt_everywhere((Job){fit, ROWS, .options = sloped}, at_polls);
    interrupt_everywhere((Job){forecast, ROWS, .options = sloped}, at_polls);
    interrupt_everywhere((Job){tune, 60, .options = esoc_no_options()}, at_polls);
    interrupt_everywhere((Job){tune, 30, .options = one_beta}, at_polls);
}

static void interrupt_miqp_jobs(bool at_polls)
{
    static const struct {
        Shape shape;
        int n;
        int width;
    } graphs[] = {
        {SHAPE_BAND, 14, 7}, {SHAPE_K_TREE, 80, 3}, {SHAPE_SPARSE, 90, 2}, {SHAPE_STAR, 300, 1}};

    for (int k = 0; k < LENGTH_OF(graphs); k++) {
        Job job = {solve,
                   .problem = random_problem(&(Random){k}, graphs[k].shape, graphs[k].n,
                                             graphs[k].width, 1),
                   .miqp_options = MIQP_NO_OPTIONS};

        job.miqp_options.search = SEARCH_REGIONS;
        interrupt_everywhere(job, at_polls);
        job.miqp_options.search = SEARCH_FLOORS;
        interrupt_everywhere(job, at_polls);
        ref_miqp_free(&job.problem);
    }

    /* Both searches take turns, and the budget ends them. */
    Job cut = {solve, .problem = family_problem(&(Random){1}, FAMILY_GRID, 60, 10),
               .miqp_options = MIQP_NO_OPTIONS};

    cut.miqp_options.max_work = 6e5;
    cut.miqp_options.accepts_best = true;
    interrupt_everywhere(cut, at_polls);
    ref_miqp_free(&cut.problem);
}

static void interrupt_branching_jobs(bool at_polls)
{
    static const struct {
        Shape shape;
        int n;
        int width;
        MiqpSearch search;
    } runs[] = {
        {SHAPE_DENSE, 24, 1, SEARCH_LEAPS},      {SHAPE_DENSE, 24, 1, SEARCH_PERSPECTIVE},
        {SHAPE_BAND, 60, 6, SEARCH_PERSPECTIVE}, /* with windows and blocks */
        {SHAPE_SPARSE, 70, 4, SEARCH_ANY},       {SHAPE_DENSE, 64, 1, SEARCH_ANY},
    };

    for (int k = 0; k < LENGTH_OF(runs); k++) {
        Job job = {solve,
                   .problem =
                       random_problem(&(Random){k}, runs[k].shape, runs[k].n, runs[k].width, 1),
                   .miqp_options = MIQP_NO_OPTIONS};

        job.miqp_options.search = runs[k].search;
        job.miqp_options.max_work = 8e5;
        job.miqp_options.accepts_best = true;
        interrupt_everywhere(job, at_polls);
        ref_miqp_free(&job.problem);
    }
}

TEST(each_allocation_of_branching_and_least_squares_can_fail)
{
    interrupt_branching_jobs(false);
    for (uint64_t seed = 0; seed < 10; seed++)
        interrupt_everywhere((Job){regress, .seed = seed}, false);
}

TEST(each_poll_of_branching_can_cancel)
{
    interrupt_branching_jobs(true);
}

TEST(each_allocation_and_poll_of_explaining_can_end_it)
{
    for (uint64_t seed = 0; seed < FLEET_KINDS; seed++) {
        interrupt_everywhere((Job){explain, .seed = seed}, false);
        interrupt_everywhere((Job){explain, .seed = seed}, true);
    }
}

TEST(each_allocation_can_fail)
{
    interrupt_series_jobs(false);
}

TEST(each_poll_can_cancel)
{
    interrupt_series_jobs(true);
}

TEST(each_allocation_of_the_searches_can_fail)
{
    interrupt_miqp_jobs(false);
}

TEST(each_poll_of_the_searches_can_cancel)
{
    interrupt_miqp_jobs(true);
}

static void exceed_memory_limit(Host *host, void *argument)
{
    host->memory_limit = 20000;
    fit(host, argument);
}

TEST(the_memory_limit_is_a_refusal)
{
    TestHost test = {0};

    CHECK(test_host_run(&test, exceed_memory_limit,
                        &(Job){.n_rows = ROWS, .options = esoc_no_options()}) == OUTCOME_FAILED &&
              test.status == STATUS_LIMIT_EXCEEDED && test.host.memory_peak <= 20000,
          "%s", test.message);
}
