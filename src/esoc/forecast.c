/*
 * A forecast is the level of the best fit so far, plus the baseline. Its interval comes from the
 * errors that the same rule made on the latest rows, so it needs no normal noise.
 */
#include "esoc/forecast.h"

#include "core/order.h"
#include "esoc/dp.h"
#include "esoc/prepare.h"

#define MOST_ERRORS 1000
/* With fewer errors than this, their extremes do not reach to 95%. */
#define FEWEST_FOR_QUANTILES 39
#define TAIL_SHARE 0.025

typedef struct Record {
    Host *host;
    const EsocModel *model;
    const double *levels; /* [n] what was forecast for each row, from those before it */
    int first;            /* the first row that had a forecast */
    int n_known;
} Record;

/* In units of the local noise. */
typedef struct Spread {
    double below;
    double above;
} Spread;

static double local_noise(const EsocModel *model, int t)
{
    return model->variance ? sqrt((double)model->variance[t]) : 1;
}

static Spread spread_at(const Record *record, int steps)
{
    double errors[MOST_ERRORS];
    double squares = 0;
    int count = 0;

    for (int t = record->n_known - 1; t - steps + 1 >= record->first && count < MOST_ERRORS; t--) {
        errors[count] =
            (record->model->y[t] - record->levels[t - steps + 1]) / local_noise(record->model, t);
        if (!isnan(errors[count]))
            squares += square(errors[count++]);
        host_work(record->host, 1);
    }
    if (count < 2)
        return (Spread){INFINITY, INFINITY};
    if (count < FEWEST_FOR_QUANTILES) {
        /* Within 3% of Student's t. */
        double reach = (1.96 + 2.4 / count + 4.5 / square(count)) * sqrt(squares / count);

        return (Spread){reach, reach};
    }

    int rank = (int)(TAIL_SHARE * (count + 1) + 1e-9) - 1;

    return (Spread){greater(-select_rank(record->host, errors, count, rank), 0),
                    greater(select_rank(record->host, errors, count, count - 1 - rank), 0)};
}

/* Measured while the series is long enough to show it, and then grown as a random walk's would. */
static Spread next_spread(const Record *record, Spread before, int steps)
{
    if (4 * steps > record->n_known - record->first)
        return (Spread){before.below * M_SQRT2, before.above * M_SQRT2};

    Spread measured = spread_at(record, steps);

    return (Spread){greater(measured.below, before.below), greater(measured.above, before.above)};
}

static double between(double from, double to, double share)
{
    return from == to || share == 0 ? from : from + (to - from) * share;
}

Forecast *esoc_forecast_series(Host *host, const Series *series, const EsocOptions *options,
                               int horizon)
{
    int n = series->n;
    double *levels = HOST_NEW(host, double, (SPARE_PER_ROW * n));
    Prepared prepared = esoc_prepare(host, series, options, n, levels);
    EsocModel model = esoc_model_of(host, &prepared, &prepared.options);
    Record record = {host, &model, levels, 1, n - horizon};
    Forecast *forecasts = HOST_NEW(host, Forecast, horizon);

    esoc_choose_kinds(host, &model, (uint8_t *)(levels + n), levels);
    while (record.first < n && isnan(model.y[record.first - 1]))
        record.first++;

    Spread near = spread_at(&record, 1);
    Spread far = next_spread(&record, near, 2);

    for (int step = 1, measured = 1; step <= horizon; step++) {
        int t = record.n_known + step - 1;

        if (step == 2 * measured) {
            measured = step;
            near = far;
            far = next_spread(&record, near, 2 * step);
        }

        double share = (double)(step - measured) / measured;
        double centre = levels[t] + (prepared.baseline ? prepared.baseline[t] : 0);
        double unit = local_noise(&model, t);

        forecasts[step - 1] = (Forecast){
            unscaled_reading(&prepared, centre),
            unscaled_reading(&prepared, centre - unit * between(near.below, far.below, share)),
            unscaled_reading(&prepared, centre + unit * between(near.above, far.above, share)),
        };
        host_step(host, step);
    }
    return forecasts;
}
