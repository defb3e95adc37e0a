#include "estimate/noise/margin.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define QUARTERS 4

/* In the readings' unit. */
typedef struct Extremes {
    double largest_event;  /* the largest move that the local noise does not explain */
    double quietest_range; /* of the series' quarters */
} Extremes;

static double largest_event_in(const Parts *parts, const float *variance, double error, int first,
                               int end)
{
    Moves local = moves_under(parts, variance);
    double largest = 0;

    for (int k = first; k < lesser_int(end, local.readings->n_rows - 1); k++) {
        double move = move_at(&parts->moves, k, 1);

        if (move > largest && move_at(&local, k, 1) > BULK * error)
            largest = move;
    }
    return largest;
}

/* No move is larger than the range of its block, so few blocks are read twice. */
static Extremes extremes_of(Host *host, const Parts *parts, const float *variance, double error)
{
    const Readings *readings = parts->moves.readings;
    const double *rest = parts->moves.rest;
    Extremes found = {0, INFINITY};

    for (int quarter = 0, first = 0; quarter < QUARTERS; quarter++) {
        int quarter_end = (int)((int64_t)(quarter + 1) * readings->n_rows / QUARTERS);
        double lowest = INFINITY;
        double highest = -INFINITY;

        for (int end; first < quarter_end; first = end) {
            double low = INFINITY;
            double high = -INFINITY;

            end = lesser_int(first + BLOCK, quarter_end);
            for (int k = first; k < end; k++) {
                low = lesser(low, rest[readings->rows[k]]);
                high = greater(high, rest[readings->rows[k]]);
            }
            lowest = lesser(lowest, low);
            highest = greater(highest, high);

            double next = rest[readings->rows[lesser_int(end, readings->n_rows - 1)]];

            if ((greater(high, next) - lesser(low, next)) * M_SQRT1_2 > found.largest_event)
                found.largest_event = greater(found.largest_event,
                                              largest_event_in(parts, variance, error, first, end));
            host_work(host, BLOCK);
        }
        found.quietest_range = lesser(found.quietest_range, greater(highest - lowest, 0));
    }
    return found;
}

/* From the lowest tenth of the seasons to the highest. */
static double seasonal_swing(Host *host, const Parts *parts)
{
    int n = parts->moves.readings->timeline.n;
    int count = lesser_int(n, QUANTILE_SAMPLE);
    double sample[QUANTILE_SAMPLE];

    if (!parts->seasons)
        return 0;
    for (int k = 0; k < count; k++)
        sample[k] = parts->seasons[spread_out(k, count, n)];
    return select_rank(host, sample, count, count - 1 - count / 10) -
           select_rank(host, sample, count, count / 10);
}

double margin_of(Host *host, const Parts *parts, const Noise *errors, const float *variance)
{
    double error = errors->deviation;
    Extremes extremes = extremes_of(host, parts, variance, error);
    double beside_events = MARGIN_SCALE * error *
                           pow(lesser(extremes.largest_event / error, LARGEST_EVENT), MARGIN_POWER);

    return errors->heaviness *
           greater(lesser(beside_events, MARGIN_SCALE * extremes.quietest_range),
                   MARGIN_IN_SWINGS * seasonal_swing(host, parts));
}
