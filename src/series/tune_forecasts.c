#include "series/tune.h"

#include "esoc/dp.h"
#include "series/terms.h"

#define MOST_SWEEPS 3
#define LOW_THRESHOLD 1
/* Seasons and drift are learnt without the last rows, on which they then have to prove useful. */
#define HELD_BACK_SHARE 0.25

static const double betas[] = {0.003, 0.01, 0.02, 0.04, 0.07, 0.1,  0.15,
                               0.2,   0.3,  0.4,  0.55, 0.7,  0.85, 0.99};
static const double thresholds[] = {100, 12,  6,   4,   3,   2,    1.4, 1,
                                    0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02};
static const double stiffnesses[] = {1e4, 300, 30, 5, 1};

typedef struct Tuner {
    Host *host;
    SeriesProblem problem;
    int n_known;
    double *levels;
    uint8_t *kinds;
} Tuner;

typedef struct Trial {
    EsocOptions options;
    Merit merit;
    double held_back_error; /* in the data's units */
} Trial;

static Trial run_trial(Tuner *tuner, const EsocOptions *options)
{
    Terms terms = terms_of(tuner->host, &tuner->problem, options);
    EsocModel model = terms.model;
    double errors[2] = {0, 0};
    int n_flagged = 0;
    int n_readings = 0;

    esoc_choose_kinds(tuner->host, &model, tuner->kinds, tuner->levels);
    for (int t = 0; t < model.n; t++) {
        host_step(tuner->host, t);
        if (tuner->kinds[t] == ROW_MISSING)
            continue;
        if (n_readings++ > 0)
            errors[t >= tuner->n_known] += fabs(model.y[t] - tuner->levels[t]);
        n_flagged += tuner->kinds[t] != ROW_KEPT;
    }
    terms_free(tuner->host, &terms);
    return (Trial){*options, merit_of(errors[0] + errors[1], n_flagged, n_readings),
                   errors[1] * tuner->problem.scale};
}

/* Tries each value for one field of best->options, and returns whether any was better. */
static bool improve(Tuner *tuner, Trial *best, size_t field, const double *values, int count)
{
    bool improved = false;

    for (int k = 0; k < count; k++) {
        EsocOptions options = best->options;

        *(double *)((char *)&options + field) = values[k];

        Trial trial = run_trial(tuner, &options);

        if (is_better(trial.merit, best->merit)) {
            *best = trial;
            improved = true;
        }
    }
    return improved;
}

#define IMPROVE(name, values)                                                                      \
    (isnan(given->name) &&                                                                         \
     improve(tuner, &best, offsetof(EsocOptions, name), values, LENGTH_OF(values)))

static Trial descend(Tuner *tuner, const EsocOptions *given, EsocOptions start)
{
    Trial best = run_trial(tuner, &start);
    bool improved = true;

    for (int sweep = 0; improved && sweep < MOST_SWEEPS; sweep++) {
        improved = IMPROVE(beta, betas);
        if (!esoc_is_printed_model(given))
            improved |= IMPROVE(threshold, thresholds);
        improved |= IMPROVE(mu1, stiffnesses);
    }
    return best;
}

static Trial search(Host *host, const Series *series, const EsocOptions *given)
{
    int n = series_timed_rows(series);
    double *spare = HOST_NEW(host, double, 2 * n);
    Tuner tuner = {.host = host,
                   .n_known = n - (int)(HELD_BACK_SHARE * n),
                   .levels = spare,
                   .kinds = (uint8_t *)(spare + n)};

    tuner.problem = series_problem(host, series, given, tuner.n_known);

    /* Start from smoothing that ignores only outliers, and then from one that ignores much. */
    EsocOptions start = tuner.problem.options;

    start.mu1 = given_or(given->mu1, stiffnesses[0]);

    Trial best = descend(&tuner, given, start);

    if (isnan(given->threshold) && !esoc_is_printed_model(given)) {
        start.threshold = LOW_THRESHOLD;

        Trial other = descend(&tuner, given, start);

        best = is_better(other.merit, best.merit) ? other : best;
    }
    series_problem_free(host, &tuner.problem);
    host_free(host, spare);
    return best;
}

EsocOptions esoc_tune_for_forecasts(Host *host, const Series *series, const EsocOptions *given)
{
    EsocOptions tuned = *given;

    if (series_timed_rows(series) == 0)
        return tuned;

    Trial best = search(host, series, given);

    if (!given->seasons.chosen && best.options.seasons.count > 0) {
        EsocOptions plain = *given;

        plain.seasons = (Seasons){.chosen = true};

        Trial other = search(host, series, &plain);

        if (other.held_back_error < best.held_back_error) {
            tuned = plain;
            best = other;
        }
    }
    tuned.beta = best.options.beta;
    tuned.mu1 = best.options.mu1;
    if (!esoc_is_printed_model(given))
        tuned.threshold = best.options.threshold;
    return tuned;
}
