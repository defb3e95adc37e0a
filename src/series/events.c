#include "series/events.h"

typedef struct Source {
    const EsocFit *fit;
    float by_phase[]; /* [n], if the noise has phases */
} Source;

static Sighting sighting_at(const void *pointer, int t)
{
    const Source *source = pointer;
    const EsocFit *fit = source->fit;
    const SeriesProblem *problem = &fit->problem;
    const Variance *variance = &problem->variance;
    double scale = problem->scale;
    double baseline = problem_baseline_at(problem, t);
    double season = scale * (baseline - problem_drift_at(problem, t));
    double smoothed = unscaled_reading(problem, fit->smoothing.level[t] + baseline);
    double expected = unscaled_reading(problem, fit->smoothing.expected[t] + baseline);
    double explained =
        scaling_variance(&variance->model.scaling, (smoothed - season) / problem->unit,
                         season / problem->unit) *
        (variance->model.by_phase.count ? source->by_phase[t] : 1);
    double usual_limit = fit->options.threshold * fit->options.noise *
                         (variance->rows ? sqrt((double)variance->rows[t]) : 1);
    RowKind kind = fit->solved_kinds[t];

    return (Sighting){
        .mark = {problem->before.n_rows + t + 1, fit->series.times ? fit->series.times[t] : 0},
        .kind = kind,
        .value = fit->series.values[t],
        .cleaned = kind == ROW_OUTLIER ? expected : fit->series.values[t],
        .smoothed = smoothed,
        .expected = expected,
        .baseline = scale * baseline,
        .season = season,
        .limit = kind == ROW_OUTLIER ? lesser(scale * fit->smoothing.reach[t], usual_limit)
                                     : usual_limit,
        .shape = sqrt(explained),
    };
}

Sightings sightings_of(Host *host, const EsocFit *fit)
{
    const PhaseNoise *noise = &fit->problem.variance.model.by_phase;
    int n_phased = noise->count ? fit->n_fitted : 0;
    Source *source = host_alloc(host, 1, sizeof(Source) + n_phased * sizeof(float));
    Clock clock = clock_of(&fit->options.zone);

    source->fit = fit;
    for (int t = 0; t < n_phased; t++) {
        int64_t when = noise->season.by_time ? clock_local(&clock, fit->series.times[t])
                                             : fit->problem.before.n_rows + t;

        source->by_phase[t] = noise->variances[phase_of(noise->season, noise->count, when)];
        host_work(host, 4);
    }
    return (Sightings){fit->n_fitted,
                       fit->series.times != NULL,
                       {&fit->options.zone, fit->options.skips},
                       sighting_at,
                       source};
}

Wanted wanted_by(const EsocFit *fit)
{
    const EsocOptions *options = &fit->options;

    return (Wanted){
        options->events.chosen ? options->events.kinds : ~0U,
        (options->direction == DIRECTION_UP) - (options->direction == DIRECTION_DOWN),
        given_or(options->min_change, 0),
        given_or(options->min_ratio, 0),
        fit->problem.non_negative,
    };
}

Incidents esoc_find_events(Host *host, const EsocFit *fit)
{
    Sightings rows = sightings_of(host, fit);
    Habits habits = habits_of(host, &rows);
    Incidents incidents = {.host = host};
    Watch watch = {0};

    watch_rows(&watch, &habits, &rows, 0, rows.n, &incidents);
    watch_report(&watch, &habits, &rows.calendar, INT64_MIN, &incidents);
    incidents_tidy(&incidents, wanted_by(fit));
    host_free(host, (void *)rows.source);
    return incidents;
}
