#include "series/bridges.h"

#include <string.h>

#define LONGEST_TROUBLE WEEK_MICROSECONDS
#define LONGEST_AT_LEAST 30
/* Unseen, the level may move by this many deviations, so that the row after a trouble is ordinary.
 */
#define UNSEEN_MOVE 2

/* In rows, which are `step` microseconds apart; 0 if that is unknown. */
static int longest_trouble(double step)
{
    return step > 0 ? (int)clamp(LONGEST_TROUBLE / step, LONGEST_AT_LEAST, MOST_TROUBLE_ROWS)
                    : MOST_TROUBLE_ROWS;
}

/* `rows` gets the row of each reading, and of the end. Those of the trail count back from -1. */
static void gather_readings(Host *host, const Trail *trail, double origin, Trace *trace, int *rows)
{
    int lead = trail ? trail_rows(trail) : 0;
    int n = trace->n;
    double *y = HOST_NEW(host, double, lead + n);
    double *baseline = trace->baseline ? HOST_NEW(host, double, lead + n) : NULL;
    float *variance = trace->variance ? HOST_NEW(host, float, lead + n) : NULL;
    int count = 0;

    if (lead > 0)
        trail_unroll(trail, origin, y, trace->kinds);
    for (int t = -lead; t < n; t++) {
        int row = greater_int(t, 0);

        if (t >= 0) {
            y[count] = trace->y[t];
            trace->kinds[count] = trace->kinds[lead + t];
        }
        if (baseline)
            baseline[count] = trace->baseline[row];
        if (variance)
            variance[count] = trace->variance[row];
        rows[count] = t;
        count += trace->kinds[count] != ROW_MISSING;
        host_step(host, t);
    }
    rows[count] = n;
    trace->n = count;
    trace->first_open = lead;
    trace->y = y;
    trace->baseline = baseline;
    trace->variance = variance;
}

static void mark_gaps(Host *host, const SeriesProblem *problem, uint8_t *kinds)
{
    const Timeline *timeline = &problem->timeline;
    double longest = (1 + BLOCK_ROWS) * timeline->step;

    for (int t = 0; timeline->times && t < timeline->n; t++) {
        if (kinds[t] == ROW_KEPT &&
            (t > 0 ? time_between(timeline->times[t - 1], timeline->times[t]) > longest
                   : problem->before.skipped > BLOCK_ROWS))
            kinds[t] = ROW_AFTER_GAP;
        host_step(host, t);
    }
}

static void count_in_rows(const int *rows, StretchFindings *findings)
{
    for (int k = 0; k < findings->stretches.count; k++) {
        Stretch *next = &findings->stretches.list[k];

        next->first = rows[next->first];
        next->end = next->end == NO_END ? NO_END : rows[next->end - 1] + 1;
    }
    findings->first_undecided = rows[findings->first_undecided];
}

StretchFindings bridges_find(Host *host, const SeriesProblem *problem, const Terms *terms,
                             const uint8_t *kinds, const Hindsight *hindsight)
{
    const EsocModel *model = &terms->model;
    const EsocOptions *options = &terms->options;
    const Trail *trail = hindsight ? &hindsight->trail : NULL;
    int lead = trail ? trail_rows(trail) : 0;
    Trace trace = {
        .n = model->n,
        .y = model->y,
        .baseline = problem->baseline,
        .variance = model->variance,
        .kinds = HOST_NEW(host, uint8_t, lead + model->n),
        .zero = options->multiplicative == SWITCH_ON ? scaled_reading(problem, 0) : NAN,
        .reach = lesser(options->threshold * (options->noise / problem->scale), ESOC_MAX_READING),
        .longest = longest_trouble(problem->timeline.times ? problem->timeline.step : 0),
    };
    int *rows = lead > 0 || memchr(kinds, ROW_MISSING, model->n)
                    ? HOST_NEW(host, int, lead + model->n + 1)
                    : NULL;
    double in_estimates = hindsight ? 1 : options->threshold * (options->noise / problem->noise);
    Strictness strictness = {in_estimates / DEFAULT_THRESHOLD,
                             problem->quantum * problem_per_unit(problem)};

    memcpy(trace.kinds + lead, kinds, model->n);
    if (options->gaps == SWITCH_ON)
        mark_gaps(host, problem, trace.kinds + lead);
    if (rows)
        gather_readings(host, trail, model->outset.level, &trace, rows);

    StretchFindings findings = find_stretches(host, &trace, hindsight ? &hindsight->limits : NULL,
                                              strictness, model->shift_penalty < INFINITY);

    if (rows) {
        count_in_rows(rows, &findings);
        host_free(host, rows);
        host_free(host, (void *)trace.y);
        host_free(host, (void *)trace.baseline);
        host_free(host, (void *)trace.variance);
    }
    host_free(host, trace.kinds);
    return findings;
}

void bridges_lay(Host *host, const Stretches *stretches, double *y, Terms *terms)
{
    for (const Stretch *next = stretches->list; next < stretches->list + stretches->count; next++) {
        int first = greater_int(next->first, 0);
        double variance = terms->model.variance ? terms->model.variance[first] : 1;
        double unit = terms->options.noise / terms->scale;

        /* Where it began among rows that are final, the level has followed it. */
        if (next->end == NO_END || next->first < 0)
            terms_loosen(host, terms, first,
                         square(DEFAULT_THRESHOLD * next->size / unit) / variance);
        for (int t = first; t < next->end; t++) {
            y[t] = NAN;
            terms_loosen(host, terms, t, square(UNSEEN_MOVE) / (next->end - first));
        }
        host_work(host, greater_int(next->end - first, 1));
    }
}
