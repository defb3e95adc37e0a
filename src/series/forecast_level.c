/*
 * A forecast is the level of the best fit so far, plus the baseline. Its interval comes from the
 * errors that the same rule made on the latest rows, so it needs no normal noise.
 */
#include "series/forecast_level.h"

#include "core/order.h"
#include "esoc/dp.h"
#include "esoc/slope_dp.h"
#include "series/terms.h"

#define MOST_ERRORS 1000
/* With fewer errors than this, their extremes do not reach to 95%. */
#define FEWEST_FOR_QUANTILES 39
#define TAIL_SHARE 0.025
/* More shifts than this are the series' habit, and the next is to be expected. */
#define MOST_RARE_SHIFTS 2
/* A forecast follows a shift only after this many rows. */
#define ROWS_TO_FOLLOW 3

typedef struct Record {
    Host *host;
    const EsocModel *model;
    const double *levels; /* [n] what was forecast for each row, from those before it */
    const double *slopes; /* [n] likewise, or NULL */
    const uint8_t *kinds; /* [n] */
    int first;            /* the first row that had a forecast */
    int n_known;
} Record;

/* In units of the local noise. */
typedef struct Interval95 {
    double below;
    double above;
} Interval95;

static double local_noise(const EsocModel *model, int t)
{
    return model->variance ? sqrt((double)model->variance[t]) : 1;
}

typedef struct Shifts {
    int count;
    int rows[MOST_RARE_SHIFTS];
} Shifts;

/* Those that the latest forecasts over `steps` rows met, or none if they are a habit. */
static Shifts rare_shifts(const Record *record, int steps)
{
    Shifts shifts = {0};
    int n_read = MOST_ERRORS + (MOST_RARE_SHIFTS + 1) * (steps + ROWS_TO_FOLLOW);

    for (int t = greater_int(record->n_known - n_read, 0); t < record->n_known; t++) {
        host_step(record->host, t);
        if (record->kinds[t] != ROW_SHIFT)
            continue;
        if (shifts.count == MOST_RARE_SHIFTS)
            return (Shifts){0};
        shifts.rows[shifts.count++] = t;
    }
    return shifts;
}

static bool meets_shift(const Shifts *shifts, int from, int to)
{
    for (int k = 0; k < shifts->count; k++)
        if (from < shifts->rows[k] + ROWS_TO_FOLLOW && shifts->rows[k] <= to)
            return true;
    return false;
}

static Interval95 spread_at(const Record *record, int steps)
{
    double errors[MOST_ERRORS];
    double squares = 0;
    int count = 0;
    Shifts shifts = rare_shifts(record, steps);

    for (int t = record->n_known - 1; t - steps + 1 >= record->first && count < MOST_ERRORS; t--) {
        int from = t - steps + 1;
        double forecast =
            record->levels[from] + (record->slopes ? (steps - 1) * record->slopes[from] : 0);

        errors[count] = (record->model->y[t] - forecast) / local_noise(record->model, t);
        if (!isnan(errors[count]) && !meets_shift(&shifts, from, t))
            squares += square(errors[count++]);
        host_work(record->host, 1);
    }
    if (count < 2)
        return (Interval95){INFINITY, INFINITY};
    if (count < FEWEST_FOR_QUANTILES) {
        /* Within 3% of Student's t. */
        double reach = (1.96 + 2.4 / count + 4.5 / square(count)) * sqrt(squares / count);

        return (Interval95){reach, reach};
    }

    int rank = (int)(TAIL_SHARE * (count + 1) + 1e-9) - 1;

    return (Interval95){greater(-select_rank(record->host, errors, count, rank), 0),
                        greater(select_rank(record->host, errors, count, count - 1 - rank), 0)};
}

/* Measured while the series is long enough to show it, and then grown as a random walk's would. */
static Interval95 next_spread(const Record *record, Interval95 before, int steps)
{
    if (4 * steps > record->n_known - record->first)
        return (Interval95){before.below * M_SQRT2, before.above * M_SQRT2};

    Interval95 measured = spread_at(record, steps);

    return (Interval95){greater(measured.below, before.below),
                        greater(measured.above, before.above)};
}

static double between(double from, double to, double share)
{
    return from == to || share == 0 ? from : from + (to - from) * share;
}

Forecast *forecast_by_level(Host *host, const Series *series, const EsocOptions *options,
                            int horizon)
{
    int n = series->n;
    double *levels = HOST_NEW(host, double, n);
    EsocOptions settled = *options;

    /* A slope that nobody asked for could prove too costly. */
    settled.slope = switch_of(esoc_with_defaults(options).slope == SWITCH_ON);

    SeriesProblem problem = series_problem(host, series, &settled, false);
    EsocModel model = terms_of(host, &problem, &problem.options).model;
    double *slopes = model.mu_slope > 0 ? HOST_NEW(host, double, n) : NULL;
    Forecast *forecasts = HOST_NEW(host, Forecast, horizon);
    uint8_t *kinds = HOST_NEW(host, uint8_t, n);
    Record record = {host, &model, levels, slopes, kinds, 1, n - horizon};

    if (slopes)
        slope_choose_kinds(host, &model, false, kinds, (Foresight){levels, slopes});
    else
        esoc_choose_kinds(host, &model, kinds, levels);
    while (record.first < n && isnan(model.y[record.first - 1]))
        record.first++;

    Interval95 near = spread_at(&record, 1);
    Interval95 far = next_spread(&record, near, 2);

    for (int step = 1, measured = 1; step <= horizon; step++) {
        int t = record.n_known + step - 1;

        if (step == 2 * measured) {
            measured = step;
            near = far;
            far = next_spread(&record, near, 2 * step);
        }

        double share = (double)(step - measured) / measured;
        double centre = levels[t] + (problem.baseline ? problem.baseline[t] : 0);
        double unit = local_noise(&model, t);

        forecasts[step - 1] = (Forecast){
            unscaled_reading(&problem, centre),
            unscaled_reading(&problem, centre - unit * between(near.below, far.below, share)),
            unscaled_reading(&problem, centre + unit * between(near.above, far.above, share)),
        };
        host_step(host, step);
    }
    return forecasts;
}
