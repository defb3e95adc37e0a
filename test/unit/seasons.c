/* Jobs, resets and days that vary, judged in one call and by a state that gets a few rows at a
 * time. */
#include <string.h>

#include "events/silence.h"
#include "state/stream.h"
#include "unit/unit.h"

#define MOST_ROWS 6000
#define SEEDS 10
#define DAY DAY_MICROSECONDS

/* One of the rows first..end-1 must be flagged, and none but those before free_until may be. */
typedef struct Rhythm {
    int n;
    int per_day;
    double values[MOST_ROWS];
    int64_t times[MOST_ROWS];
    int first;
    int end;
    int free_until;
} Rhythm;

/* Normal noise from Monday, 3 January 2000. */
static void begin(Random *random, Rhythm *made, int n_days, int per_day)
{
    *made = (Rhythm){.n = n_days * per_day, .per_day = per_day};
    for (int t = 0; t < made->n; t++) {
        made->times[t] = (int64_t)(2 * DAY + t * (DAY / per_day));
        made->values[t] = 20 + random_normal(random);
    }
}

static void want(Rhythm *made, int first, int count, int n_free)
{
    made->first = first;
    made->end = first + count;
    made->free_until = made->end + n_free;
}

/* From 0 at two in the morning to 1. */
static double wave(double days)
{
    return square(sin(M_PI * (days - 2.0 / 24)));
}

static void run_job(Random *random, Rhythm *made, int first, int count, double size)
{
    size *= exp(0.08 * random_normal(random));
    for (int t = first; t < first + count; t++)
        made->values[t] += size;
}

static bool is_right(const Rhythm *made, const uint8_t *kinds, int from)
{
    bool found = made->end == 0;

    for (int t = from; t < made->n; t++) {
        if (kinds[t] != ROW_OUTLIER && kinds[t] != ROW_SHIFT)
            continue;
        if (t < made->first || t >= made->free_until)
            return false;
        found |= t < made->end;
    }
    return found;
}

static bool is_right_in_one_call(Host *host, const Rhythm *made)
{
    Series series = {made->n, made->values, made->times};
    EsocOptions options = esoc_no_options();
    EsocFit fit = esoc_fit_series(host, &series, &options);
    EsocFit again = esoc_fit_series(host, &series, &fit.options);
    bool right = is_right(made, fit.kinds, 0);

    CHECK(memcmp(fit.kinds, again.kinds, made->n) == 0 &&
              close_to(again.objective, fit.objective, 1e-9, 0),
          "the resolved options cost %g, not %g", again.objective, fit.objective);
    esoc_fit_free(host, &fit);
    esoc_fit_free(host, &again);
    return right;
}

/* It learns until some time of the day before the last five, so at times in the middle of a job. */
static bool is_right_in_batches(Host *host, Random *random, const Rhythm *made)
{
    int n_learnt = made->n - 6 * made->per_day + random_below(random, made->per_day / 2);
    EsocOptions options = esoc_no_options();
    Bytes state = stream_learn(host, &(Series){n_learnt, made->values, made->times}, &options);
    uint8_t kinds[MOST_ROWS];

    for (int first = n_learnt, count; first < made->n; first += count) {
        count = lesser_int(1 + random_below(random, 9), made->n - first);

        Stream stream = stream_read(host, state);
        Progress progress = stream_continue(
            host, &stream, &(Series){count, made->values + first, made->times + first});
        const EsocFit *fit = &progress.judged.fit;

        memcpy(kinds + fit->problem.before.n_rows, fit->kinds, fit->n_fitted);
        state = progress.state;
    }
    return is_right(made, kinds, n_learnt);
}

static void check_rhythm(Host *host, void (*make)(Random *, Rhythm *))
{
    static Rhythm made;
    int in_one_call = 0;
    int in_batches = 0;

    for (int seed = 0; seed < SEEDS; seed++) {
        Random random = {seed};

        make(&random, &made);
        in_one_call += is_right_in_one_call(host, &made);
        in_batches += is_right_in_batches(host, &random, &made);
    }
    CHECK(in_one_call >= SEEDS - 1 && in_batches >= SEEDS - 1,
          "right on %d of %d seeds, and on %d in batches", in_one_call, SEEDS, in_batches);
}

#define RHYTHM(name)                                                                               \
    static void make_##name(Random *random, Rhythm *made);                                         \
    TEST(seasons_##name)                                                                           \
    {                                                                                              \
        check_rhythm(host, make_##name);                                                           \
    }                                                                                              \
    static void make_##name(Random *random, Rhythm *made)

/* 24 days with a job of 20 to 40 minutes that starts within two hours, except on one day. */
static void loose_job_but_on(Random *random, Rhythm *made, int day_off)
{
    begin(random, made, 24, 144);
    for (int day = 0; day < 24; day++)
        if (day != day_off)
            run_job(random, made, 144 * day + 20 + random_below(random, 12),
                    2 + random_below(random, 3), 90);
}

RHYTHM(a_job_may_start_at_any_time_of_its_window)
{
    loose_job_but_on(random, made, -1);
}

RHYTHM(a_job_that_stays_away_is_missed)
{
    loose_job_but_on(random, made, 22);
    want(made, 144 * 22 + 20, 24, 0);
}

RHYTHM(a_job_of_thrice_its_size_shows)
{
    loose_job_but_on(random, made, 22);
    run_job(random, made, 144 * 22 + 25, 2, 270);
    want(made, 144 * 22 + 25, 2, 0);
}

RHYTHM(a_job_outside_its_window_shows)
{
    loose_job_but_on(random, made, -1);
    run_job(random, made, 144 * 21 + 70, 2, 90);
    want(made, 144 * 21 + 70, 2, 0);
}

RHYTHM(a_job_is_not_missed_in_rows_without_readings)
{
    loose_job_but_on(random, made, 22);
    for (int t = 144 * 22 + 22; t < 144 * 22 + 30; t++)
        made->values[t] = NAN;
}

RHYTHM(a_dip_on_a_wave_is_due_only_on_weekdays)
{
    begin(random, made, 28, 96);
    for (int t = 0; t < made->n; t++)
        made->values[t] += 60 + 30 * wave(t / 96.0);
    for (int day = 0; day < 28; day++)
        if (day % 7 < 5 && day != 24)
            run_job(random, made, 96 * day + 30 + random_below(random, 4), 2, -50);
    want(made, 96 * 24 + 30, 8, 0);
}

RHYTHM(a_late_reset_is_ordinary_and_a_missed_one_is_not)
{
    double used = 5 * 60;

    begin(random, made, 24, 72);
    for (int t = 0, reset = 0; t < made->n; t++) {
        reset = t % 72 == 0 ? t + 10 + random_below(random, 3) : reset;
        used = t == reset && t / 72 != 21 ? 0 : used + 5;
        made->values[t] += used;
    }
    want(made, 72 * 21 + 10, 6, 72);
}

RHYTHM(a_total_that_starts_afresh_each_day_has_no_flags)
{
    double total = 0;

    begin(random, made, 24, 48);
    for (int t = 0; t < made->n; t++)
        made->values[t] = total = (t % 48 ? total : 0) + 100 + 8 * random_normal(random);
}

RHYTHM(nothing_is_flagged_before_a_wave_grows)
{
    int step = 24 * 30 + 9 + random_below(random, 9);

    begin(random, made, 35, 24);
    for (int t = 0; t < made->n; t++)
        made->values[t] =
            (t < step ? 1 : 3.5) * (1 + 7 * wave(t / 24.0)) * (80 + 3 * made->values[t]);
    /* A state keeps the smaller wave until it learns again. */
    want(made, step, 2, made->n);
}

RHYTHM(an_outage_of_three_days_leaves_no_echo)
{
    int first = 24 * 36 + 10 + random_below(random, 6);

    begin(random, made, 42, 24);
    for (int t = 0; t < made->n; t++)
        made->values[t] =
            t >= first && t < first + 75 ? 0 : 400 + 600 * wave(t / 24.0) + 10 * made->values[t];
    want(made, first, 2, 75);
}

RHYTHM(weekends_are_those_of_the_users)
{
    double offset = (random_chance(random, 0.5) ? 9.0 : -7.0) / 24;

    begin(random, made, 20, 288);
    for (int t = 0; t < made->n; t++) {
        double days = t / 288.0 + offset;

        made->values[t] += (is_weekend((int64_t)floor(days) + 2) ? 100 : 900) * pow(wave(days), 3);
    }
}

/* Whether a feed with `count` punctual rows is silent when `n_lacking` more do not come. */
static bool is_silent(Host *host, double step, int count, int n_lacking)
{
    Mark marks[100];
    Zone zone = {0};
    Incidents incidents = {.host = host};

    for (int k = 0; k <= count; k++)
        marks[k] = (Mark){.n = k + 1, .time = (int64_t)(step * (k < count ? k : k + n_lacking))};

    SilenceHabits habits = silence_learn(host, marks, count, true, &(Calendar){.zone = &zone});

    silence_report(&habits, &(Calendar){.zone = &zone}, marks[count - 1], marks[count], 0, false,
                   &incidents);
    return incidents.count > 0;
}

TEST(seasons_a_feeds_record_decides_what_is_a_silence)
{
    CHECK(is_silent(host, DAY, 80, 2), "two days lack after 80");
    CHECK(!is_silent(host, DAY, 80, 1), "one day lacks");
    CHECK(!is_silent(host, DAY, 10, 3), "three days lack after 10");
    CHECK(!is_silent(host, MINUTE_MICROSECONDS, 80, 4), "four minutes lack");
    CHECK(is_silent(host, MINUTE_MICROSECONDS, 80, 6), "six minutes lack");
}
