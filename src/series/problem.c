#include "series/problem.h"

#include "core/order.h"

#define CENTRE_SAMPLE 63
/* Readings shrink by this before they are centred, so that no difference overflows. */
#define HEADROOM 0x1p-32

/* A typical value; NaN if there is none. It need not be exact. */
static double centre_of(Host *host, const double *values, int n)
{
    double sample[CENTRE_SAMPLE];
    int count = 0;

    for (int t = 0; t < n && count < CENTRE_SAMPLE; t++) {
        host_work(host, 1);
        if (isfinite(values[t])) {
            sample[count++] = values[t];
            t += n / CENTRE_SAMPLE;
        }
    }
    return count ? select_median(host, sample, count) : NAN;
}

/*
 * The scale is a power of two, which rounds nothing, so resolved options give the same fit again.
 */
void problem_scale_rows(Host *host, SeriesProblem *problem, const double *values)
{
    double centre = HEADROOM * problem->centre;
    double factor = 1 / (HEADROOM * problem->scale);

    for (int t = 0; t < problem->timeline.n; t++) {
        double y = (HEADROOM * values[t] - centre) * factor -
                   (problem->baseline ? problem->baseline[t] : 0);

        problem->y[t] = fabs(y) <= ESOC_MAX_READING ? y : NAN;
        host_step(host, t);
    }
}

static bool has_gaps(Host *host, const Timeline *timeline)
{
    for (int t = 1; timeline->times && t < timeline->n; t++) {
        if (timeline_is_gap(timeline, t))
            return true;
        host_step(host, t);
    }
    return false;
}

void esoc_check_options(Host *host, const Series *series, const EsocOptions *options)
{
    if (options->row_lambda && options->n_row_lambda != series->n)
        host_fail(host, STATUS_INVALID_INPUT, "option \"lambda\" must have one element per row",
                  NULL, "It has %d elements and the series has %d rows.", options->n_row_lambda,
                  series->n);
    if (options->mu2 > 0 && esoc_with_defaults(options).slope == SWITCH_ON)
        host_fail(host, STATUS_INVALID_INPUT, "option \"mu2\" must be 0 with a slope",
                  "Leave \"mu2\" out, or set \"slope\" to false.", "The value given is %g.",
                  options->mu2);
    if (options->skips.count > 0 && !series->times)
        host_fail(host, STATUS_INVALID_INPUT, "option \"skip\" needs timestamps",
                  "Pass the time before the value.", "The series has no times.");
    for (int k = 0; k < options->seasons.count; k++)
        if (options->seasons.list[k].by_time && !series->times)
            host_fail(host, STATUS_INVALID_INPUT, "option \"season\" needs timestamps",
                      "Pass the time before the value, or give the season as a number of rows.",
                      "The season is an interval, and the series has no times.");
}

static EsocOptions resolve(Host *host, EsocOptions options, const Timeline *timeline,
                           const Estimates *estimates)
{
    options.seasons = estimates->choices.seasons;
    options.trend = estimates->choices.trend;
    options.multiplicative = estimates->choices.multiplicative;
    options.local_noise = switch_of(estimates->choices.local_noise);
    options.gaps = switch_of(options.gaps == SWITCH_ON && has_gaps(host, timeline));
    options.mu1 = given_or(options.mu1, 1 / estimates->variance.wander);
    options.slope = estimates->choices.slope;
    options.mu_slope = options.slope == SWITCH_ON
                           ? given_or(options.mu_slope, 1 / estimates->variance.slope_wander)
                           : NAN;
    return options;
}

SeriesProblem series_problem(Host *host, const Series *series, const EsocOptions *given,
                             bool looks_ahead)
{
    esoc_check_options(host, series, given);

    int n = series_timed_rows(series);
    Timeline timeline = timeline_create(host, series->times, n);
    EsocOptions options = esoc_with_defaults(given);
    Readings readings = readings_create(host, &timeline, &options.zone, series->values);
    Estimates estimates =
        estimates_of(host, &readings,
                     &(Choices){options.seasons, options.trend, options.multiplicative,
                                options.slope, options.local_noise == SWITCH_ON, looks_ahead});
    double deviation = estimates.variance.noise.deviation * readings.unit;

    readings_free(host, &readings);

    SeriesProblem problem = {
        .timeline = timeline,
        .options = resolve(host, options, &timeline, &estimates),
        .centre = centre_of(host, series->values, n),
        .scale = ldexp(1, ilogb(clamp(deviation, 1e-290, 1e300))),
        .unit = readings.unit,
        .noise = clamp(estimates.variance.unit * readings.unit, DBL_MIN, DBL_MAX),
        .y = HOST_NEW(host, double, n),
        .baseline = estimates.baseline,
        .variance = estimates.variance,
        .non_negative = readings.non_negative &&
                        (estimates.plan.count > 0 || estimates.choices.multiplicative == SWITCH_ON),
        .quantum = readings.quantum,
        .n_readings = readings.n_rows,
        .ahead = estimates.ahead,
    };
    double per_unit = problem_per_unit(&problem);

    problem.drift = estimates.slope * per_unit;
    for (int t = 0; problem.baseline && t < n; t++) {
        problem.baseline[t] *= per_unit;
        host_step(host, t);
    }
    problem_scale_rows(host, &problem, series->values);
    return problem;
}

void series_problem_free(Host *host, const SeriesProblem *problem)
{
    host_free(host, problem->y);
    host_free(host, problem->baseline);
    variance_free(host, &problem->variance);
}
