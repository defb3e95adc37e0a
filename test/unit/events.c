/*
 * Ramps, flat lines, scatter and silence: found where they are planted, and not in healthy series.
 */
#include "series/events.h"
#include "unit/unit.h"

#define LONGEST 6000
#define MONDAY (2 * DAY_MICROSECONDS)

typedef struct Made {
    int n;
    double values[LONGEST];
    int64_t times[LONGEST];
} Made;

enum {
    NORMAL,
    HEAVY,
    SEASONAL,
    WALK,
    GROWTH,
    COMPOUND,
    COUNTS,
    OFFICE,
    IRREGULAR,
    SKEWED,
    FAMILIES
};

/* `strength` is from 0 to 1, and `wave` from -1 to 1. */
static double healthy_value(Random *random, int family, double strength, double wave, double age,
                            double *walk)
{
    double e = random_normal(random);

    switch (family) {
    case HEAVY:
        return e / sqrt((square(random_normal(random)) + square(random_normal(random)) +
                         square(random_normal(random))) /
                        3);
    case SEASONAL:
    case OFFICE:
        return 100 + e + pow(30, strength) * wave;
    case WALK:
        return (*walk += random_normal(random)) + 3 * strength * e;
    case GROWTH:
        return 100 + e + pow(1000, strength) * age;
    case COMPOUND:
        return exp(4 * strength * age) * (1 + 0.03 * e);
    case COUNTS:
        return random_count(random, 0.03 * pow(1000, strength) * (1 + 0.8 * wave));
    case SKEWED:
        return exp(e * (0.2 + 0.8 * strength)) * (2 + wave);
    default:
        return e;
    }
}

static void make_healthy(Random *random, int family, int n, Made *made)
{
    static const double minutes[] = {15, 60, 1, 5, 1440};
    double step = MINUTE_MICROSECONDS * minutes[random_below(random, family == OFFICE ? 2 : 5)];
    double period = step < DAY_MICROSECONDS ? DAY_MICROSECONDS : WEEK_MICROSECONDS;
    double strength = random_between(random, 0, 1);
    double phase = random_between(random, 0, 2 * M_PI);
    double time = MONDAY;
    double walk = 0;

    for (made->n = 0; made->n < n;) {
        time += family == IRREGULAR ? -step * log(random_between(random, 1e-9, 1)) : step;

        double hour = fmod(time, DAY_MICROSECONDS) / HOUR_MICROSECONDS;

        if (family == OFFICE && (hour < 9 || hour >= 17 || is_weekend(day_of((int64_t)time))))
            continue;
        made->times[made->n] = (int64_t)time;
        made->values[made->n] =
            healthy_value(random, family, strength, sin(2 * M_PI * time / period + phase),
                          (double)made->n / n, &walk);
        made->n++;
    }
}

/* Counts those of the four kinds that are tests on the fit, and returns the last. */
static int count_events(Host *host, const Made *made, Incident *last)
{
    EsocOptions options = esoc_no_options();
    EsocFit fit = esoc_fit_series(host, &(Series){made->n, made->values, made->times}, &options);
    Incidents events = esoc_find_events(host, &fit);
    int count = 0;

    for (int k = 0; k < events.count; k++)
        if (events.items[k].kind >= EVENT_RAMP) {
            *last = events.items[k];
            count++;
        }
    host_free(host, events.items);
    esoc_fit_free(host, &fit);
    return count;
}

TEST(healthy_series_seldom_have_events)
{
    static Made made;
    int n_series = seed_count(1000);
    int n_with_events = 0;
    Incident event;

    for (int seed = 0; seed < n_series; seed++) {
        Random random = {seed};

        make_healthy(&random, seed % FAMILIES, (int)random_magnitude(&random, 60, LONGEST), &made);
        n_with_events += count_events(host, &made, &event) > 0;
    }
    CHECK(n_with_events <= 0.02 * n_series, "%d of %d", n_with_events, n_series);
}

static void plant(Random *random, EventKind kind, int start, Made *made)
{
    for (int t = start; t < made->n; t++) {
        if (kind == EVENT_RAMP)
            made->values[t] -= 0.2 * (t - start);
        if (kind == EVENT_FLAT && t < start + 40)
            made->values[t] = made->values[start];
        if (kind == EVENT_SCATTER)
            made->values[t] += 6 * random_normal(random);
        if (kind == EVENT_SILENCE && t > start && t < start + 60)
            made->values[t] = NAN;
    }
}

TEST(each_kind_of_event_is_found_once_where_it_starts)
{
    static const int families[] = {NORMAL, SEASONAL, OFFICE, IRREGULAR};
    static Made made;

    for (EventKind kind = EVENT_RAMP; kind < EVENT_KINDS; kind++) {
        int n_right = 0;

        for (int seed = 0; seed < 40; seed++) {
            Random random = {seed};
            int start = 4500 + random_below(&random, 700);
            Incident event;

            make_healthy(&random, families[seed % 4], LONGEST, &made);
            plant(&random, kind, start, &made);
            n_right += count_events(host, &made, &event) == 1 && event.kind == kind &&
                       event.first.n > start - 32 && event.first.n < start + 100;
        }
        CHECK(n_right >= 35, "kind %d: %d of 40", kind, n_right);
    }
}
