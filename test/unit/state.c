/* Rows that come in batches, against the same rows in one solve. */
#include "state/stream.h"
#include "unit/unit.h"

enum { LEARNT = 600, LATER = 300, ROWS = LEARNT + LATER };

typedef struct Made {
    double values[ROWS];
    int64_t times[ROWS];
    bool has_times;
    EsocOptions options;
} Made;

static void make_series(Random *random, Made *made)
{
    double swing = random_chance(random, 0.5) ? 20 : 0;
    double bend = random_chance(random, 0.3) ? 0.004 : 0;
    double level = random_chance(random, 0.5) ? 200 : 0;
    int hour = 0;

    made->has_times = random_chance(random, 0.7);
    made->options = esoc_no_options();
    made->options.lambda = random_chance(random, 0.2) ? 30 : NAN;
    for (int t = 0; t < ROWS; t++) {
        hour += made->has_times && random_chance(random, 0.01) ? random_below(random, 9) : 1;
        level += random_chance(random, 0.008) ? 25 * random_normal(random) : 0;
        made->times[t] = (int64_t)(hour * HOUR_MICROSECONDS);
        made->values[t] = random_chance(random, 0.02)
                              ? NAN
                              : level + swing * (hour % 24 > 9) + bend * square(t) +
                                    random_normal(random) * (random_chance(random, 0.03) ? 20 : 1);
    }
}

static Progress go_on(Host *host, const Made *made, Bytes state, int first, int end)
{
    Stream *stream = HOST_NEW(host, Stream, 1);

    *stream = stream_read(host, state);
    return stream_continue(
        host, stream,
        &(Series){end - first, made->values + first, made->has_times ? made->times + first : NULL});
}

/* Returns the last batch's result. Unless it is NULL, kinds[] gets each row's latest verdict. */
static Progress in_batches(Host *host, Random *random, const Made *made, Bytes state,
                           uint8_t *kinds)
{
    Progress progress = {.state = state};

    for (int first = LEARNT, end; first < ROWS; first = end) {
        end = lesser_int(first + (int)random_magnitude(random, 1, 100), ROWS);
        progress = go_on(host, made, progress.state, first, end);

        const EsocFit *fit = &progress.judged.fit;

        for (int k = 0; k < end - first; k++)
            kinds[first + k] = fit->kinds[progress.new_rows[k]];
        for (int k = 0; k < progress.n_revised; k++)
            kinds[fit->problem.before.n_rows + progress.revised[k]] =
                fit->kinds[progress.revised[k]];
    }
    return progress;
}

static Bytes learn(Host *host, Made *made, double revise)
{
    made->options.revise = revise;
    return stream_learn(host, &(Series){LEARNT, made->values, made->has_times ? made->times : NULL},
                        &made->options);
}

TEST(batches_with_every_verdict_open_give_the_flags_of_one_solve)
{
    for (int seed = 0; seed < seed_count(100); seed++) {
        Random random = {seed};
        uint8_t kinds[ROWS];
        Made made;

        make_series(&random, &made);

        Bytes state = learn(host, &made, MOST_OPEN_ROWS);
        EsocFit whole = go_on(host, &made, state, LEARNT, ROWS).judged.fit;

        CHECK(in_batches(host, &random, &made, state, kinds).judged.fit.objective ==
                  whole.objective,
              "seed %d", seed);
        for (int t = LEARNT; t < ROWS; t++)
            CHECK(kinds[t] == whole.kinds[t], "seed %d, row %d", seed, t);
    }
}

/* The printed model has no estimates, so the whole fit is an independent answer. */
TEST(going_on_from_settled_rows_reaches_the_levels_of_the_whole_fit)
{
    int n_compared = 0;

    for (int seed = 0; seed < seed_count(100); seed++) {
        Random random = {seed};
        uint8_t kinds[ROWS];
        Made made;

        make_series(&random, &made);
        made.options.lambda = 60;
        made.options.shift_penalty = 150;
        made.options.mu2 = 0;
        made.options.mu_slope = seed % 2 ? 50 : NAN;
        made.options.gaps = SWITCH_ON;

        EsocFit whole = esoc_fit_series(
            host, &(Series){ROWS, made.values, made.has_times ? made.times : NULL}, &made.options);
        EsocFit last = in_batches(host, &random, &made, learn(host, &made, 40), kinds).judged.fit;
        int n_before = (int)last.problem.before.n_rows;
        int n_different = 0;

        for (int t = LEARNT; t < ROWS; t++)
            n_different += kinds[t] != whole.kinds[t];
        for (int t = 0; n_different == 0 && t < last.n_fitted; t++)
            CHECK(close_to(esoc_point(&last, t).smoothed, esoc_point(&whole, n_before + t).smoothed,
                           1e-6, 1e-6),
                  "seed %d, row %d", seed, t);
        n_compared += n_different == 0;
    }
    CHECK(n_compared >= 0.9 * seed_count(100), "only %d had the same flags", n_compared);
}

TEST(a_state_does_not_grow)
{
    Random random = {1};
    uint8_t kinds[ROWS];
    Made made;

    make_series(&random, &made);

    Bytes state = learn(host, &made, NAN);

    CHECK(in_batches(host, &random, &made, state, kinds).state.size < state.size + 400, "from %zu",
          state.size);
}

TEST(an_exact_pattern_goes_on_without_flags)
{
    Made made = {.has_times = true, .options = esoc_no_options()};

    for (int t = 0; t < ROWS; t++) {
        made.times[t] = (int64_t)HOUR_MICROSECONDS * t;
        made.values[t] = t % 24 < 16 ? 20.1 : 80.7 + 1.0 / (t % 24);
    }
    made.values[800] += 1;

    EsocFit fit = go_on(host, &made, learn(host, &made, NAN), LEARNT, ROWS).judged.fit;

    CHECK(fit.n_outliers == 1 && fit.n_shifts == 0, "%d and %d", fit.n_outliers, fit.n_shifts);
}
