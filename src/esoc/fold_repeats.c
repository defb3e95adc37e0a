#include "esoc/fold.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

#define SPREAD_SAMPLE 199
/* In units of the 90th percentile of the moves. */
#define LARGEST_ORDINARY_MOVE 2
/* A weaker likeness gains less than the profile's own noise costs. */
#define LEAST_CORRELATION 0.2
/* The golden section of a period is far from every whole fraction of it. */
#define OFF_BEAT 0.382
/* In the squared units of the moves; less than this is rounding. */
#define LEAST_VARIANCE 0.01
/* A line that moves more seldom has spikes, and no shape. */
#define LEAST_SHARE_MOVING 0.1

/* Of the moves over `lag` bins, each against the one a period before. */
typedef struct Likeness {
    int n_pairs;
    int n_moving;
    int n_off_beat;
    double sum;
    double squares;
    double products;
    double off_beat; /* the products at a distance that is no period */
} Likeness;

double fold_spread(Host *host, const Fold *fold, int lag, double *centre)
{
    int n_moves = fold->n_periods * fold->n_bins - lag;
    int n_tries = lesser_int(SPREAD_SAMPLE, n_moves);
    double sample[SPREAD_SAMPLE];
    int count = 0;

    for (int k = 0; k < n_tries; k++) {
        int at = spread_out(k, n_tries, n_moves);

        sample[count] = fold->cells[at + lag] - fold->cells[at];
        count += !isnan(sample[count]);
    }
    return select_spread(host, sample, count, centre);
}

static Likeness compare_periods(Host *host, const Fold *fold, int lag, double resolution)
{
    const double *cells = fold->cells;
    int n_bins = fold->n_bins;
    double centre;
    double unit = 1 / greater(fold_spread(host, fold, lag, &centre), resolution);
    /* Not the very next move, which shares a reading and so its noise. */
    int aside = n_bins > 3 ? (int)round(OFF_BEAT * n_bins) : n_bins + 1;
    Likeness likeness = {0};

    for (int at = greater_int(n_bins, aside) + lag; at < fold->n_periods * n_bins; at++) {
        double now = (cells[at] - cells[at - lag] - centre) * unit;
        double before = (cells[at - n_bins] - cells[at - n_bins - lag] - centre) * unit;

        host_step(host, at);
        if (isnan(now + before))
            continue;
        now = clamp(now, -LARGEST_ORDINARY_MOVE, LARGEST_ORDINARY_MOVE);
        before = clamp(before, -LARGEST_ORDINARY_MOVE, LARGEST_ORDINARY_MOVE);

        double other = (cells[at - aside] - cells[at - aside - lag] - centre) * unit;

        likeness.off_beat +=
            isnan(other) ? 0 : now * clamp(other, -LARGEST_ORDINARY_MOVE, LARGEST_ORDINARY_MOVE);
        likeness.n_off_beat += !isnan(other);
        likeness.n_pairs++;
        likeness.n_moving += square(now) + square(before) > LEAST_VARIANCE;
        likeness.sum += now + before;
        likeness.squares += now * now + before * before;
        likeness.products += now * before;
    }
    return likeness;
}

/*
 * Moves over `lag` bins overlap, so only every lag-th is new evidence, and idle ones are none.
 * Under a slower wave, moves are alike at any distance, which has to be discounted.
 */
static bool shapes_match(const Likeness *likeness, int lag)
{
    if (likeness->n_pairs < 4 * lag || likeness->n_moving < LEAST_SHARE_MOVING * likeness->n_pairs)
        return false;

    double squared_mean = square(likeness->sum / 2 / likeness->n_pairs);
    double covariance = likeness->products / likeness->n_pairs - squared_mean;
    double variance = likeness->squares / 2 / likeness->n_pairs - squared_mean;
    double needed = LEAST_CORRELATION + 2.5 * sqrt((double)lag / likeness->n_moving);
    double anyway =
        greater(likeness->off_beat / greater_int(likeness->n_off_beat, 1) - squared_mean, 0);

    return variance > LEAST_VARIANCE && covariance - anyway > LEAST_CORRELATION * variance &&
           covariance > lesser(needed, 0.9) * variance;
}

static bool shapes_repeat(Host *host, const Fold *fold, int lag, double resolution)
{
    Likeness likeness = compare_periods(host, fold, lag, resolution);

    return shapes_match(&likeness, lag);
}

bool fold_repeats(Host *host, const Fold *fold, Evidence evidence)
{
    /* A slow wave is lost in the noise from one row to the next. */
    int stride = fold->n_bins / 8;

    return fold->n_periods >= 2 &&
           (shapes_repeat(host, fold, 1, evidence.resolution) ||
            (evidence.spikes_count && fold_spikes_repeat(host, fold, evidence)) ||
            (stride >= 2 && shapes_repeat(host, fold, stride, evidence.resolution)));
}
