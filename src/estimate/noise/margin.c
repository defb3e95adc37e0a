#include "estimate/noise/margin.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define SWING_SAMPLE 255
#define QUARTERS 4

static double quietest_range(Host *host, const Moves *moves)
{
    const Readings *readings = moves->readings;
    double quietest = INFINITY;

    for (int64_t quarter = 0, k = 0; quarter < QUARTERS; quarter++) {
        double low = INFINITY;
        double high = -INFINITY;

        for (int64_t end = (quarter + 1) * readings->n_rows / QUARTERS; k < end; k++) {
            low = lesser(low, moves->rest[readings->rows[k]]);
            high = greater(high, moves->rest[readings->rows[k]]);
            host_step(host, k);
        }
        quietest = lesser(quietest, greater(high - low, 0));
    }
    return quietest;
}

/* The largest move that the local noise does not explain, in the readings' unit. */
static double largest_event(Host *host, const Parts *parts, const float *variance, double error)
{
    Moves local = moves_under(parts, variance);
    double largest = 0;

    for (int k = 0; k + 1 < local.readings->n_rows; k++) {
        double move = move_at(&parts->moves, k, 1);

        if (move > largest && move_at(&local, k, 1) > BULK * error)
            largest = move;
        host_step(host, k);
    }
    return largest;
}

/* From the lowest tenth of the seasons to the highest. */
static double seasonal_swing(Host *host, const Parts *parts)
{
    int n = parts->moves.readings->timeline.n;
    int count = lesser_int(n, SWING_SAMPLE);
    double sample[SWING_SAMPLE];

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
    double beside_events =
        MARGIN_SCALE * error *
        pow(lesser(largest_event(host, parts, variance, error) / error, LARGEST_EVENT),
            MARGIN_POWER);

    return errors->heaviness *
           greater(lesser(beside_events, MARGIN_SCALE * quietest_range(host, &parts->moves)),
                   MARGIN_IN_SWINGS * seasonal_swing(host, parts));
}
