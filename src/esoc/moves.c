#include "esoc/moves.h"

#include "core/numbers.h"
#include "core/order.h"

/* A longer run of equal readings is an idle spell, which says nothing about the noise at work. */
#define LONGEST_QUIET_RUN 32
/* In deviations of the noise. */
#define CLEAR_SPIKE 5
/* For moves that are mostly 0. */
#define GREATEST_HEAVINESS 2

void moves_survey(Moves *moves, int32_t *rows)
{
    int previous = -1;
    int run = 0;

    moves->rows = rows;
    moves->n_rows = moves->n_steps = moves->n_moving = 0;
    moves->least = INFINITY;
    for (int t = 0; t < moves->n; t++) {
        host_step(moves->host, t);
        if (isnan(moves->y[t]))
            continue;
        if (previous >= 0) {
            double move = move_between(moves, previous, t);

            run = move > 0 ? 0 : run + 1;
            moves->least = move > 0 ? lesser(moves->least, move) : moves->least;
            moves->n_moving += move > 0;
            moves->n_steps++;
        }
        rows[moves->n_rows] = previous = t;
        moves->n_rows += run < LONGEST_QUIET_RUN;
    }
}

int moves_sample(const Moves *moves, int first, int end, int lag, int most, double *sample)
{
    int n_moves = lesser_int(end, moves->n_rows - lag) - first;
    int count = lesser_int(most, n_moves);

    for (int k = 0; k < count; k++)
        sample[k] = move_at(moves, first + spread_out(k, count, n_moves), lag);
    host_work(moves->host, greater_int(count, 0));
    return greater_int(count, 0);
}

double noise_at(Host *host, double *sample, int count, Share share)
{
    static const struct {
        double share;
        double normal_quantile;
    } table[] = {{0.6, 0.842}, {0.9, 1.645}, {0.95, 1.960}, {0.995, 2.807}};

    return select_rank(host, sample, count, (int)(table[share].share * (count - 1) + 0.5)) /
           table[share].normal_quantile;
}

double heaviness_of(Host *host, double *sample, int count)
{
    double limit = CLEAR_SPIKE * noise_at(host, sample, count, SHARE_60);
    int n_kept = 0;

    for (int k = 0; k < count; k++) {
        sample[n_kept] = sample[k];
        n_kept += sample[k] < limit;
    }

    double middle = n_kept ? noise_at(host, sample, n_kept, SHARE_60) : 0;

    return middle > 0 ? noise_at(host, sample, n_kept, SHARE_95) / middle : GREATEST_HEAVINESS;
}
