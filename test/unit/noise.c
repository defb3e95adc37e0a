/* Series whose noise is easily mismeasured, each judged in one call and through a state. */
#include "state/stream.h"
#include "unit/unit.h"

#define MOST_ROWS 5000
#define SEEDS 20
#define DAY DAY_MICROSECONDS

/* Rows first..end-1 must have a flag among them. */
typedef struct Trouble {
    int first;
    int end;
} Trouble;

typedef struct Case {
    int n;
    double values[MOST_ROWS];
    int64_t times[MOST_ROWS];
    bool may_be_flagged[MOST_ROWS];
    Trouble troubles[MOST_ROWS];
    int n_troubles;
} Case;

/* From Monday, 3 January 2000. */
static void lay_out(Case *made, int n, double step)
{
    made->n = n;
    made->n_troubles = 0;
    for (int t = 0; t < n; t++) {
        made->times[t] = (int64_t)(2 * DAY + t * step);
        made->values[t] = 0;
        made->may_be_flagged[t] = false;
    }
}

static void allow(Case *made, int first, int end)
{
    for (int t = first; t < lesser_int(end, made->n); t++)
        made->may_be_flagged[t] = true;
}

static void expect(Case *made, int first, int end)
{
    made->troubles[made->n_troubles++] = (Trouble){first, end};
    allow(made, first, end + 1);
}

static void plant(Case *made, int first, int count, double value)
{
    for (int t = first; t < first + count; t++)
        made->values[t] = value;
    expect(made, first, first + count);
}

static double about(Random *random, double value, double share)
{
    return value * exp(share * random_normal(random));
}

/* kinds[] are those of the rows from `first` on. */
static bool is_met(const Case *made, const uint8_t *kinds, int first)
{
    bool flagged[MOST_ROWS] = {false};
    bool met = true;

    for (int t = first; t < made->n; t++) {
        flagged[t] = kinds[t - first] == ROW_OUTLIER || kinds[t - first] == ROW_SHIFT;
        met &= !flagged[t] || made->may_be_flagged[t];
    }
    for (int k = 0; k < made->n_troubles; k++) {
        bool found = made->troubles[k].first < first;

        for (int t = made->troubles[k].first; t < made->troubles[k].end; t++)
            found |= flagged[t];
        met &= found;
    }
    return met;
}

static bool is_met_in_one_call(Host *host, const Case *made)
{
    EsocOptions options = esoc_no_options();
    EsocFit fit = esoc_fit_series(host, &(Series){made->n, made->values, made->times}, &options);
    bool met = is_met(made, fit.kinds, 0);

    esoc_fit_free(host, &fit);
    return met;
}

/* The last third of the rows come after the state was stored. */
static bool is_met_through_a_state(Host *host, const Case *made)
{
    int first = 2 * made->n / 3;
    EsocOptions options = esoc_no_options();
    Stream stream = stream_read(
        host, stream_learn(host, &(Series){first, made->values, made->times}, &options));
    Progress progress = stream_continue(
        host, &stream, &(Series){made->n - first, made->values + first, made->times + first});

    return is_met(made, progress.judged.fit.kinds + progress.new_rows[0], first);
}

static void check_seeds(Host *host, void (*make)(Random *, Case *))
{
    static Case made;
    int in_one_call = 0;
    int through_a_state = 0;

    for (int seed = 0; seed < SEEDS; seed++) {
        make(&(Random){seed}, &made);
        in_one_call += is_met_in_one_call(host, &made);
        through_a_state += is_met_through_a_state(host, &made);
    }
    CHECK(in_one_call >= SEEDS - 2 && through_a_state >= SEEDS - 2,
          "right on %d of %d seeds, and on %d through a state", in_one_call, SEEDS,
          through_a_state);
}

#define NOISE_CASE(name)                                                                           \
    static void make_##name(Random *random, Case *made);                                           \
    TEST(noise_##name)                                                                             \
    {                                                                                              \
        check_seeds(host, make_##name);                                                            \
    }                                                                                              \
    static void make_##name(Random *random, Case *made)

static void add_bursts(Random *random, Case *made, int count)
{
    for (int k = 0; k < count; k++) {
        int first = (2 * k + 1) * made->n / (2 * count) + random_below(random, 200);
        int end = first + 15 + random_below(random, 20);

        for (int t = first; t < end; t++)
            made->values[t] = 10 + random_below(random, 70);
        expect(made, first, end);
    }
}

NOISE_CASE(is_not_set_by_a_few_bursts)
{
    lay_out(made, 3600, 10 * MINUTE_MICROSECONDS);
    add_bursts(random, made, 4);
}

NOISE_CASE(is_not_set_by_bursts_among_stray_counts)
{
    lay_out(made, 4500, 5 * MINUTE_MICROSECONDS);
    for (int t = 100 + random_below(random, 100); t < made->n; t += 700) {
        made->values[t] = 1;
        allow(made, t, t + 1);
    }
    add_bursts(random, made, 3);
}

NOISE_CASE(is_set_by_a_series_that_comes_to_life)
{
    lay_out(made, 5000, MINUTE_MICROSECONDS);
    for (int t = 3000; t < 3300; t++)
        made->values[t] = random_normal(random);
}

static void make_gauge(Random *random, Case *made, double chance, double step)
{
    int reading = 0;

    for (int t = 0; t < made->n; t++) {
        reading = random_chance(random, chance) ? random_below(random, 3) : reading;
        made->values[t] = 12 + step * reading;
    }
}

NOISE_CASE(of_a_gauge_covers_its_usual_steps)
{
    lay_out(made, 4000, MINUTE_MICROSECONDS);
    make_gauge(random, made, 0.015, 1);
    plant(made, 3000 + random_below(random, 900), 2, 70);
}

NOISE_CASE(of_an_hour_is_not_set_by_its_one_spike)
{
    lay_out(made, 1400, 15 * MINUTE_MICROSECONDS);
    make_gauge(random, made, 0.03, 0.01);
    plant(made, 1000 + random_below(random, 300), 1, 5);
}

NOISE_CASE(leaves_out_garbage_in_every_eighth_row)
{
    lay_out(made, 900, MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random);
    for (int t = 4; t < made->n; t += 3 + random_below(random, 11))
        plant(made, t, 1, random_between(random, 80, 600));
}

static void make_traffic(Random *random, Case *made, int per_day, double at_night)
{
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_count(
            random, about(random, at_night + 900 * pow(sin(M_PI * t / per_day), 4), 0.08));
}

NOISE_CASE(by_day_hides_no_outage_at_night)
{
    lay_out(made, 96 * 15, 15 * MINUTE_MICROSECONDS);
    make_traffic(random, made, 96, 45);
    plant(made, 96 * (11 + random_below(random, 4)) - 2, 3, 0);
}

NOISE_CASE(of_small_counts_at_night_reaches_zero)
{
    lay_out(made, 24 * 24, HOUR_MICROSECONDS);
    make_traffic(random, made, 24, 4);
}

NOISE_CASE(by_day_hides_no_spike_at_night)
{
    lay_out(made, 288 * 12, 5 * MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random) * (t % 288 < 72 ? 0.5 : 1);
    plant(made, 288 * 10 + 36, 1, 5.5);
}

static void make_wild_weekends(Random *random, Case *made, int per_day, int n_weeks)
{
    lay_out(made, 7 * per_day * n_weeks, DAY / per_day);
    for (int t = 0; t < made->n; t++) {
        made->may_be_flagged[t] = t / per_day % 7 > 4;
        made->values[t] = 300 + random_normal(random) * (made->may_be_flagged[t] ? 70 : 4);
    }
}

NOISE_CASE(of_weekends_spares_each_weekday)
{
    make_wild_weekends(random, made, 1, 15);
    plant(made, 7 * 13 + random_below(random, 5), 1, 200);
}

NOISE_CASE(of_weekends_spares_weekdays_in_hourly_rows)
{
    make_wild_weekends(random, made, 24, 9);
    plant(made, 24 * (7 * 7 + 2) + random_below(random, 24), 1, 200);
}

NOISE_CASE(of_closed_days_is_not_understated)
{
    lay_out(made, 420, DAY);
    for (int t = 0; t < made->n; t++)
        made->values[t] = t % 7 < 5 ? round(about(random, 800, 0.08)) : 0;
}

NOISE_CASE(by_day_hides_no_rise_of_the_floor)
{
    int first = 24 * (48 + random_below(random, 8)) + 18;

    lay_out(made, 24 * 63, HOUR_MICROSECONDS);
    for (int t = 0; t < made->n; t++) {
        bool is_used = t % 24 >= 8 && random_chance(random, 0.75);

        made->values[t] = (is_used ? random_below(random, 80) : 0) +
                          (t >= first ? 35 + random_below(random, 3) : 0);
    }
    expect(made, first - 12, first + 24);
}

NOISE_CASE(of_small_counts_allows_for_their_skew)
{
    lay_out(made, 3000, MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_count(random, 1);
    made->values[2500] = 7;
}

NOISE_CASE(that_grows_fivefold_is_followed)
{
    int first = 1100 + random_below(random, 200);

    lay_out(made, 2400, MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random) * (t < first ? 1 : 5);
    plant(made, 400, 1, 12);
}

NOISE_CASE(lets_the_level_follow_a_smooth_climb)
{
    int first = 1500 + random_below(random, 300);

    lay_out(made, 2000, MINUTE_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random) + 8 * clamp(t - first, 0, 30);
    /* Its corners are sharp. */
    allow(made, first - 2, first + 6);
    allow(made, first + 25, first + 33);
}

NOISE_CASE(that_is_normal_gets_no_flags)
{
    lay_out(made, (int)random_magnitude(random, 90, MOST_ROWS),
            random_chance(random, 0.5) ? DAY : HOUR_MICROSECONDS);
    for (int t = 0; t < made->n; t++)
        made->values[t] = random_normal(random);
}
