/* Troubles that last: all their rows are flagged, in one call and through a state. */
#include "series/events.h"
#include "state/stream.h"
#include "unit/unit.h"

enum { ROWS = 3000, LEARNT = 2000 };

typedef struct Made {
    double values[ROWS];
    int64_t times[ROWS];
    Series series;
} Made;

/* Normal noise around 100, on a daily wave of that swing. */
static void make_healthy(Random *random, double swing, Made *made)
{
    for (int t = 0; t < ROWS; t++) {
        made->times[t] = (int64_t)(5 * MINUTE_MICROSECONDS) * t;
        made->values[t] = 100 + swing * sin(2 * M_PI * t / 288) + random_normal(random);
    }
    made->series = (Series){ROWS, made->values, made->times};
}

static void add(Made *made, int first, int end, double size)
{
    for (int t = first; t < end; t++)
        made->values[t] += size;
}

static EsocFit fit_of(Host *host, const Made *made)
{
    EsocOptions options = esoc_no_options();

    return esoc_fit_series(host, &made->series, &options);
}

static int count_kind(const uint8_t *kinds, int first, int end, RowKind kind)
{
    int count = 0;

    for (int t = first; t < end; t++)
        count += kinds[t] == kind;
    return count;
}

TEST(a_trouble_that_passes_is_a_run_of_outliers)
{
    static Made made;

    for (int seed = 0; seed < seed_count(60); seed++) {
        Random random = {seed};
        int length = (int)random_magnitude(&random, 4, 250);
        int first = LEARNT + random_below(&random, 500);
        double size = random_magnitude(&random, 15, 70) * (seed % 4 < 2 ? 1 : -1);

        make_healthy(&random, 20 * (seed % 2), &made);
        add(&made, first, first + length, size);

        EsocFit fit = fit_of(host, &made);
        Incidents events = esoc_find_events(host, &fit);

        CHECK(count_kind(fit.kinds, first, first + length, ROW_OUTLIER) == length &&
                  fit.n_outliers <= length + 1 && fit.n_shifts == 0,
              "seed %d: %d outliers for %d, %d shifts", seed, fit.n_outliers, length, fit.n_shifts);
        for (int t = first; t < first + length; t++)
            CHECK(fabs(esoc_point(&fit, t).cleaned - (made.values[t] - size)) < fabs(size) / 2,
                  "seed %d, row %d", seed, t);
        CHECK(events.count == 1 && !events.items[0].lasts &&
                  fabs(incident_change(&events.items[0]) / size - 1) < 0.5,
              "seed %d: %d events", seed, events.count);
    }
}

TEST(a_stretch_is_found_though_none_of_its_rows_stands_out)
{
    static Made made;
    int n_found = 0;

    for (int seed = 0; seed < 40; seed++) {
        Random random = {seed};
        int length = (int)random_magnitude(&random, 20, 200);
        int first = LEARNT + random_below(&random, 500);

        make_healthy(&random, 0, &made);
        add(&made, first, first + length, seed % 2 ? 2 : -2);

        EsocFit fit = fit_of(host, &made);
        int n_inside = count_kind(fit.kinds, first, first + length, ROW_OUTLIER);

        n_found += n_inside >= 0.8 * length && fit.n_outliers - n_inside <= 10 && fit.n_shifts == 0;
        for (int t = 0; t < ROWS; t++) {
            EsocPoint point = esoc_point(&fit, t);

            CHECK(point.is_outlier == (made.values[t] < point.lower_bound ||
                                       made.values[t] > point.upper_bound) &&
                      point.is_outlier == (fabs(point.score) > DEFAULT_THRESHOLD),
                  "seed %d, row %d", seed, t);
        }
    }
    CHECK(n_found >= 32, "%d of 40", n_found);
}

TEST(normal_noise_has_no_stretches_however_it_is_correlated)
{
    static Made made;
    int n_series = seed_count(300);
    int n_flagged = 0;

    for (int seed = 0; seed < n_series; seed++) {
        Random random = {seed};
        double memory = (double[]){0, 0.9, 1}[seed % 3];

        make_healthy(&random, 0, &made);
        made.series.n = (int)random_magnitude(&random, 100, ROWS);
        for (int t = 1; t < ROWS; t++)
            made.values[t] += memory * (made.values[t - 1] - 100);

        EsocFit fit = fit_of(host, &made);

        n_flagged += fit.n_outliers + fit.n_shifts > 0;
        esoc_fit_free(host, &fit);
    }
    CHECK(n_flagged <= 1 + n_series / 100, "%d of %d", n_flagged, n_series);
}

TEST(an_outage_is_seen_in_noise_that_reaches_far_upwards)
{
    static Made made;

    for (int seed = 0; seed < seed_count(20); seed++) {
        Random random = {seed};

        make_healthy(&random, 0, &made);
        for (int t = 0; t < ROWS; t++)
            made.values[t] =
                t >= 2500 && t < 2520 ? 0 : 10 + 20 * exp(1.5 * random_normal(&random));
        CHECK(count_kind(fit_of(host, &made).kinds, 2500, 2520, ROW_OUTLIER) == 20, "seed %d",
              seed);
    }
}

TEST(a_level_that_is_a_habit_is_no_trouble)
{
    static Made made;
    Random random = {1};

    make_healthy(&random, 0, &made);
    for (int t = 0, on = 0, length; t < ROWS; t += length, on = !on) {
        length = 60 + random_below(&random, 100);
        add(&made, t, lesser_int(t + length, ROWS), 60 * on);
    }

    EsocFit fit = fit_of(host, &made);

    CHECK(fit.n_outliers <= 2 && fit.n_shifts > 20, "%d and %d", fit.n_outliers, fit.n_shifts);
}

/* Fills kinds[] with each later row's last verdict. Returns the most rows that were ever open. */
static int row_by_row(Host *host, const Made *made, double revise, uint8_t *kinds)
{
    EsocOptions options = esoc_no_options();
    int most_open = 0;

    options.revise = revise;

    Bytes state = stream_learn(host, &(Series){LEARNT, made->values, made->times}, &options);

    for (int t = LEARNT; t < ROWS; t++) {
        Stream stream = stream_read(host, state);
        Progress progress =
            stream_continue(host, &stream, &(Series){1, made->values + t, made->times + t});
        const EsocFit *fit = &progress.judged.fit;

        kinds[t] = fit->kinds[progress.new_rows[0]];
        for (int k = 0; k < progress.n_revised; k++)
            kinds[fit->problem.before.n_rows + progress.revised[k]] =
                fit->kinds[progress.revised[k]];
        most_open = greater_int(most_open, stream.open.n);
        state = progress.state;
    }
    return most_open;
}

TEST(a_state_keeps_a_trouble_open_until_it_has_passed)
{
    static Made made;
    uint8_t kinds[ROWS] = {0};

    for (int seed = 0; seed < seed_count(8); seed++) {
        Random random = {seed};
        int end = 2100 + (int)random_magnitude(&random, 20, 250);

        make_healthy(&random, 20 * (seed % 2), &made);
        add(&made, 2100, end, -40);
        add(&made, 2500, ROWS, 30);
        CHECK(row_by_row(host, &made, NAN, kinds) <= MOST_TROUBLE_ROWS + 1, "seed %d", seed);
        CHECK(count_kind(kinds, 2100, end, ROW_OUTLIER) == end - 2100 && kinds[end] == ROW_KEPT,
              "seed %d", seed);
        CHECK(kinds[2500] == ROW_SHIFT && count_kind(kinds, LEARNT, ROWS, ROW_SHIFT) == 1,
              "seed %d", seed);
        /* Whoever says how long verdicts stay open gets just that. */
        CHECK(row_by_row(host, &made, 5, kinds) == 5 && kinds[2100] == ROW_SHIFT, "seed %d", seed);
    }
}

TEST(a_state_finds_a_mild_stretch_by_what_it_remembers)
{
    static Made made;
    uint8_t kinds[ROWS] = {0};
    int n_found = 0;

    for (int seed = 0; seed < 10; seed++) {
        Random random = {seed};

        make_healthy(&random, 0, &made);
        add(&made, 2400, 2460, 3);
        row_by_row(host, &made, NAN, kinds);
        n_found += count_kind(kinds, 2400, 2460, ROW_OUTLIER) >= 48 &&
                   count_kind(kinds, LEARNT, ROWS, ROW_SHIFT) == 0;
    }
    CHECK(n_found >= 8, "%d of 10", n_found);
}

static Incidents events_of(Host *host, const Made *made)
{
    EsocFit fit = fit_of(host, made);

    return esoc_find_events(host, &fit);
}

TEST(a_shift_ends_when_the_level_is_back_and_that_is_no_event)
{
    static Made made;

    for (int seed = 0; seed < seed_count(20); seed++) {
        Random random = {seed};
        bool is_slow = seed % 2;

        make_healthy(&random, 0, &made);
        for (int t = 1000; t < 2500; t++)
            made.values[t] += is_slow ? 30 * (2500 - t) / 1500.0 : 30;

        Incidents events = events_of(host, &made);
        const Incident *shift = events.items;

        CHECK(events.count == 1, "seed %d: %d events", seed, events.count);
        CHECK(
            shift->kind == EVENT_SHIFT && shift->first.n == 1001 && !shift->lasts &&
                (is_slow ? shift->last.n > 1800 && shift->last.n < 2500 : shift->last.n == 2500) &&
                fabs(incident_change(shift) - 30) < 4,
            "seed %d", seed);
    }
}

TEST(steps_that_go_one_way_are_no_ramp)
{
    static Made made;
    Random random = {1};

    make_healthy(&random, 0, &made);
    for (int step = 0; step < 4; step++)
        add(&made, LEARNT + 200 * step, ROWS, 40);

    Incidents events = events_of(host, &made);

    CHECK(events.count == 4, "%d events", events.count);
    for (int k = 0; k < 4; k++)
        CHECK(events.items[k].kind == EVENT_SHIFT &&
                  events.items[k].first.n == LEARNT + 200 * k + 1,
              "event %d", k);
}

TEST(nothing_is_expected_below_zero_where_no_reading_is)
{
    static Made made;

    for (int seed = 0; seed < seed_count(20); seed++) {
        Random random = {seed};

        make_healthy(&random, 98 * (seed % 2), &made);
        add(&made, 0, ROWS, seed % 2 ? 0 : -99);
        add(&made, LEARNT + random_below(&random, 288), 2800, -60);
        for (int t = 0; t < ROWS; t++)
            made.values[t] = greater(made.values[t], 0);

        EsocFit fit = fit_of(host, &made);
        Incidents events = esoc_find_events(host, &fit);

        for (int t = 0; t < ROWS; t++) {
            EsocPoint point = esoc_point(&fit, t);

            CHECK(point.smoothed >= 0 && point.cleaned >= 0 && point.lower_bound >= 0 &&
                      point.is_outlier == (made.values[t] < point.lower_bound ||
                                           made.values[t] > point.upper_bound),
                  "seed %d, row %d", seed, t);
        }
        for (int k = 0; k < events.count; k++)
            CHECK(!(events.items[k].expected < 0 || events.items[k].value < 0), "seed %d", seed);
    }
}
