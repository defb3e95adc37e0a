/* Series with an answer that anyone would give, one for each way in which estimates go wrong. */
#include "series/fit.h"
#include "unit/unit.h"

#define MOST_ROWS 9000
#define SEEDS 20
#define DAY DAY_MICROSECONDS

/* What a row must be. */
enum { PLAIN, FREE, FLAGGED, SHIFT_NEARBY };

typedef struct Case {
    int n;
    double values[MOST_ROWS];
    int64_t times[MOST_ROWS];
    uint8_t wanted[MOST_ROWS];
    EsocOptions options;
} Case;

/* From Monday, 3 January 2000. */
static void lay_out(Case *made, int n, double step)
{
    made->n = n;
    made->options = esoc_no_options();
    for (int t = 0; t < n; t++) {
        made->times[t] =
            step > 0 ? (int64_t)(2 * DAY + t * step) : first_day_of_month(t) * (int64_t)DAY;
        made->wanted[t] = PLAIN;
    }
}

static void set_row(Case *made, int t, double value)
{
    made->values[t] = value;
    made->wanted[t] = FLAGGED;
}

static void mark(Case *made, int first, int end, int wanted)
{
    for (int t = first; t < end; t++)
        made->wanted[t] = (uint8_t)wanted;
}

static double about(Random *random, double value, double share)
{
    return value * exp(share * random_normal(random));
}

static bool is_met(Host *host, const Case *made)
{
    EsocFit fit =
        esoc_fit_series(host, &(Series){made->n, made->values, made->times}, &made->options);
    int n_shifts = 0;
    bool wants_shift = false;
    bool met = true;

    for (int t = 0; t < made->n; t++) {
        EsocPoint point = esoc_point(&fit, t);

        if (made->wanted[t] == PLAIN || made->wanted[t] == FLAGGED)
            met &= (point.is_outlier || point.is_shift) == (made->wanted[t] == FLAGGED);
        wants_shift |= made->wanted[t] == SHIFT_NEARBY;
        n_shifts += made->wanted[t] == SHIFT_NEARBY && point.is_shift;
    }
    esoc_fit_free(host, &fit);
    return met && n_shifts == wants_shift;
}

#define SITUATION(name)                                                                            \
    static void make_##name(Random *random, Case *made);                                           \
    TEST(name)                                                                                     \
    {                                                                                              \
        static Case made;                                                                          \
        int n_met = 0;                                                                             \
                                                                                                   \
        for (int seed = 0; seed < SEEDS; seed++) {                                                 \
            make_##name(&(Random){seed}, &made);                                                   \
            n_met += is_met(host, &made);                                                          \
        }                                                                                          \
        CHECK(n_met >= SEEDS - 2, "right on %d of %d seeds", n_met, SEEDS);                        \
    }                                                                                              \
    static void make_##name(Random *random, Case *made)

SITUATION(incidents_do_not_hide_each_other)
{
    lay_out(made, 600, HOUR_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = about(random, 3, 0.15);
    for (int k = 0; k < 10; k++)
        for (int t = 53 * k + 20 + random_below(random, 9), end = t + 2; t < end; t++)
            set_row(made, t, random_between(random, 12, 19));
}

SITUATION(a_giant_spike_does_not_hide_a_small_one_in_normal_noise)
{
    lay_out(made, 5000, MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random);
    set_row(made, 1000, 1e5);
    set_row(made, 4000, 7.5);
}

SITUATION(spikes_every_13_rows_are_no_season)
{
    lay_out(made, 1000, 5 * MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random);
    for (int t = 5; t < made->n; t += 13)
        set_row(made, t, 30 + random_normal(random));
}

SITUATION(a_smooth_curve_of_changing_height_has_no_shifts)
{
    double height = 10;

    lay_out(made, 288 * 20, 5 * MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++) {
        height = t % 288 ? height : random_between(random, 4, 25);
        made->values[t] = height * square(sin(M_PI * t / 288)) + 0.05 * random_normal(random) - 1;
    }
}

SITUATION(a_moderate_step_is_one_shift)
{
    lay_out(made, 400, HOUR_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random) - 4 * (t >= 290);
    mark(made, 287, 294, SHIFT_NEARBY);
}

static const double week[] = {90, 100, 104, 98, 88, 30, 24};

SITUATION(a_bad_day_in_three_weeks_leaves_the_week)
{
    int bad = 7 * random_below(random, 3) + random_below(random, 5);

    lay_out(made, 21, DAY);
    for (int t = 0; t < made->n; t++)
        made->values[t] = about(random, week[t % 7], 0.02);
    set_row(made, bad, 30);
}

SITUATION(a_given_season_is_used_from_two_periods)
{
    lay_out(made, 48, HOUR_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random) + 50 * (t % 24 == 3);
    made->options.seasons = (Seasons){true, false, 1, {{DAY, true, 0}}};
    set_row(made, 40, 40);
}

SITUATION(december_is_learnt_in_three_years)
{
    lay_out(made, 36, 0);
    for (int t = 0; t < made->n; t++)
        made->values[t] = about(random, t % 12 == 11 ? 900 : 400 + 8 * (t % 12), 0.02);
    set_row(made, 16, 150);
}

SITUATION(a_new_habit_is_learnt_in_four_weeks)
{
    lay_out(made, 280, DAY);
    for (int t = 0; t < made->n; t++)
        made->values[t] = about(random, t >= 140 && t % 7 == 2 ? 300 : week[t % 7], 0.03);
    mark(made, 143, 168, FREE);
    made->wanted[142] = FLAGGED;
}

SITUATION(a_missed_run_two_days_before_the_months_end_shows)
{
    lay_out(made, 600, DAY);
    for (int t = 0; t < made->n; t++) {
        int64_t day = day_of(made->times[t]);

        made->values[t] = about(random, month_of(day + 2) > month_of(day + 1) ? 500 : 100, 0.05);
    }
    set_row(made, (int)first_day_of_month(14) - 2 - 2, 100);
}

SITUATION(growth_is_not_flagged_and_an_early_dip_is)
{
    lay_out(made, 500, DAY);
    for (int t = 0; t < made->n; t++)
        made->values[t] = about(random, week[t % 7] * pow(12, t / 500.0), 0.03);
    set_row(made, 71, made->values[71] / 3);
}

SITUATION(a_drop_to_zero_shows_in_wide_noise)
{
    lay_out(made, 365, DAY);
    for (int t = 0; t < made->n; t++)
        made->values[t] = about(random, 5000, 0.22);
    set_row(made, 100, 0);
    set_row(made, 300, 0);
}

SITUATION(low_counts_at_night_are_ordinary)
{
    lay_out(made, 24 * 35, HOUR_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_count(random, t % 24 < 7 ? 0.2 : 12);
    set_row(made, 24 * 20 + 12, 60);
}

SITUATION(a_ratio_of_few_requests_is_noisy_only_at_night)
{
    lay_out(made, 144 * 14, 10 * MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++) {
        int requests = t % 144 < 36 ? 8 : 400;

        made->values[t] = (double)random_count(random, 0.04 * requests) / requests;
        /* Three failures in eight requests come once in 230 buckets. */
        made->wanted[t] = made->values[t] > 0.3 ? FREE : PLAIN;
    }
    set_row(made, 144 * 9 + 90, 0.3);
}
