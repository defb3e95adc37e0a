#include "forecast/indexes.h"

#include <string.h>

#include "core/numbers.h"

#define BINS_PER_WIDTH 48
#define LEAST_FACTOR 0.01

typedef struct Tally {
    double weight;
    double squared_weights;
} Tally;

/* The mean over a period around each row. Near an end it goes on along the trend there. */
static void moving_level(Host *host, const double *values, int count, int period, double *levels)
{
    int half = period / 2;
    int width = lesser_int(2 * half + 1, count);
    /* An even period is centred by counting half of each end. */
    double end_share = width > period ? 0.5 : 0;
    int first = width / 2;
    int last = first + count - width;
    double sum = 0;

    for (int t = 0; t < width - 1; t++)
        sum += values[t];
    for (int t = 0; t + width <= count; t++) {
        sum += values[t + width - 1];
        levels[first + t] = (sum - end_share * (values[t] + values[t + width - 1])) / period;
        sum -= values[t];
    }

    int span = lesser_int(period, last - first);
    double early = span ? (levels[first + span] - levels[first]) / period : 0;
    double late = span ? (levels[last] - levels[last - span]) / period : 0;

    for (int t = 0; t < first; t++)
        levels[t] = levels[first] - early * (first - t);
    for (int t = last + 1; t < count; t++)
        levels[t] = levels[last] + late * (t - last);
    host_work(host, count);
}

static void smooth_around(double *indexes, int n_bins, double *rough)
{
    int half = n_bins / BINS_PER_WIDTH / 2 + 1;
    double sum = 0;

    for (int bin = 0; bin < n_bins; bin++)
        rough[bin] = indexes[bin];
    for (int bin = -half; bin < half; bin++)
        sum += rough[(bin + n_bins) % n_bins];
    for (int bin = 0; bin < n_bins; bin++) {
        sum += rough[(bin + half) % n_bins];
        indexes[bin] = sum / (2 * half + 1);
        sum -= rough[(bin - half + n_bins) % n_bins];
    }
}

/* The share of the indexes' variance that is not the noise of their few periods. */
static double share_that_repeats(const Phases *phases, const Tally *tallies, const double *indexes,
                                 const double *departures, int first, int count)
{
    double squares = 0;
    double signal = 0;
    double per_noise = 0;
    int freedom = count;

    for (int t = 0; t < count; t++)
        squares += square(departures[t] - indexes[phases->bins[first + t]]);
    for (int bin = 0; bin < phases->n_bins; bin++)
        if (tallies[bin].weight > 0) {
            signal += square(indexes[bin]);
            per_noise += tallies[bin].squared_weights / square(tallies[bin].weight);
            freedom--;
        }
    return freedom > 0 && signal > 0 ? greater(1 - squares / freedom * per_noise / signal, 0) : 1;
}

void indexes_remove(Host *host, const Phases *phases, IndexStyle style, int first, int end,
                    double *values, double *indexes, double *scratch)
{
    int count = end - first;

    for (int bin = 0; bin < phases->n_bins; bin++)
        indexes[bin] = count < phases->period && style.multiplicative;
    if (count < phases->period)
        return;

    double *departures = scratch + (size_t)2 * phases->n_bins;
    Tally *tallies = memset(scratch, 0, phases->n_bins * sizeof(Tally));

    moving_level(host, values + first, count, phases->period, departures);
    for (int t = 0; t < count; t++) {
        int bin = phases->bins[first + t];
        double level = departures[t];
        double value = values[first + t];

        departures[t] = !style.multiplicative ? value - level
                        : level > 0           ? clamp(value / level, 0, phases->period) - 1
                                              : 0;
        tallies[bin].weight = style.memory * tallies[bin].weight + 1;
        tallies[bin].squared_weights = square(style.memory) * tallies[bin].squared_weights + 1;
        indexes[bin] += (departures[t] - indexes[bin]) / tallies[bin].weight;
    }

    double share = style.memory > 0.7 && !style.smoothed
                       ? share_that_repeats(phases, tallies, indexes, departures, first, count)
                       : 1;

    if (style.smoothed)
        smooth_around(indexes, phases->n_bins, scratch);
    for (int bin = 0; bin < phases->n_bins; bin++)
        indexes[bin] = style.multiplicative + share * indexes[bin];
    for (int t = first; t < end; t++) {
        double index = indexes[phases->bins[t]];

        /* A row at which the season is all but off says nothing of the level. */
        values[t] = !style.multiplicative  ? values[t] - index
                    : index > LEAST_FACTOR ? values[t] / index
                                           : values[greater_int(t - 1, first)];
    }
    host_work(host, 2 * (int64_t)count + phases->n_bins);
}
