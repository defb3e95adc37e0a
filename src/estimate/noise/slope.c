/*
 * Far into a series without flags, the model is Holt's smoothing with two constant gains. So a grid
 * of gains is run over a sample of the rows, from which spikes and steps are taken out.
 */
#include "estimate/noise/slope.h"

#include "core/median.h"
#include "estimate/fitted.h"

#define BLOCKS 4
#define BLOCK_ROWS 512
#define FEWEST_ROWS 24
#define WARM_UP 8
/* In deviations, so that no burst outweighs the rest. */
#define LARGEST_MOVE 12
/* A clearly better error is at most this share of the other, and beyond chance. */
#define CLEAR_SHARE 0.9
#define CLEAR_LOG_GAIN 6
#define LEVEL_GAINS 8
#define SLOPE_GAINS 4
#define LANES (LEVEL_GAINS * SLOPE_GAINS)

static const float level_gains[LEVEL_GAINS] = {0.04F, 0.1F, 0.2F, 0.35F, 0.5F, 0.7F, 0.85F, 0.97F};
/* As shares of the largest that the model can have beside a level's gain. */
static const float slope_shares[SLOPE_GAINS] = {0, 0.05F, 0.3F, 0.9F};

typedef struct Grid {
    float level_gains[LANES];
    float slope_gains[LANES];
} Grid;

/* In deviations. Each block starts afresh. */
typedef struct Sample {
    int n_blocks;
    int length;
    float moves[BLOCKS][BLOCK_ROWS];
    float weights[BLOCKS][BLOCK_ROWS];
} Sample;

static Grid make_grid(void)
{
    Grid grid;

    for (int lane = 0; lane < LANES; lane++) {
        float gain = level_gains[lane % LEVEL_GAINS];

        grid.level_gains[lane] = gain;
        grid.slope_gains[lane] = slope_shares[lane / LEVEL_GAINS] * gain * gain / (2 - gain);
    }
    return grid;
}

static void take_sample(const Moves *moves, double deviation, Sample *sample)
{
    int n_moves = moves->readings->n_rows - 1;

    sample->n_blocks = lesser_int((n_moves + BLOCK_ROWS - 1) / BLOCK_ROWS, BLOCKS);
    sample->length = lesser_int(n_moves / sample->n_blocks, BLOCK_ROWS);
    for (int block = 0; block < sample->n_blocks; block++) {
        const int32_t *rows = moves->readings->rows +
                              (int64_t)(block + 1) * n_moves / sample->n_blocks - sample->length;
        double raw[BLOCK_ROWS] = {0};

        for (int k = 0; k < sample->length; k++)
            raw[k] = (moves->rest[rows[k + 1]] - moves->rest[rows[k]]) / deviation;
        for (int k = 0; k < sample->length; k++) {
            const double *five = raw + greater_int(lesser_int(k - 2, sample->length - 5), 0);
            double usual = median_of_5(five[0], five[1], five[2], five[3], five[4]);
            double weight = moves->variance ? 1 / sqrt((double)moves->variance[rows[k + 1]]) : 1;
            bool is_apart = fabs(raw[k] - usual) * weight > SEPARATE_MOVE * M_SQRT2;

            sample->moves[block][k] = (float)clamp(is_apart ? usual : raw[k],
                                                   -LARGEST_MOVE / weight, LARGEST_MOVE / weight);
            sample->weights[block][k] = (float)weight;
        }
    }
}

/* Returns the next error, from the last. */
static inline float holt_step(float level_gain, float slope_gain, float move, float error,
                              float *slope)
{
    *slope += slope_gain * error;
    return move - *slope + (1 - level_gain) * error;
}

static void sum_errors(const Grid *grid, const Sample *sample, float *restrict losses)
{
    for (int block = 0; block < sample->n_blocks; block++) {
        float errors[LANES] = {0};
        float slopes[LANES] = {0};

        for (int k = 0; k < sample->length; k++) {
            float weight = k < WARM_UP ? 0 : sample->weights[block][k];

            for (int lane = 0; lane < LANES; lane++) {
                errors[lane] = holt_step(grid->level_gains[lane], grid->slope_gains[lane],
                                         sample->moves[block][k], errors[lane], &slopes[lane]);
                losses[lane] += fabsf(errors[lane]) * weight;
            }
        }
    }
}

static Noise errors_of(Host *host, const Grid *grid, int lane, const Sample *sample, double unit)
{
    double sizes[BLOCKS * BLOCK_ROWS];
    int count = 0;

    for (int block = 0; block < sample->n_blocks; block++) {
        float error = 0;
        float slope = 0;

        for (int k = 0; k < sample->length; k++) {
            error = holt_step(grid->level_gains[lane], grid->slope_gains[lane],
                              sample->moves[block][k], error, &slope);
            sizes[count] = unit * fabsf(error) * sample->weights[block][k];
            count += k >= WARM_UP;
        }
    }
    return noise_of_sizes(host, sizes, count);
}

static int best_lane(const float *losses, int first, int end)
{
    int best = first;

    for (int lane = first; lane < end; lane++)
        best = losses[lane] < losses[best] * 0.9999F ? lane : best;
    return best;
}

SlopeTrial slope_trial(Host *host, const Parts *parts, const Noise *noise, const float *variance)
{
    if (parts->moves.readings->n_rows < FEWEST_ROWS || noise->core == 0)
        return (SlopeTrial){0};

    Moves moves = moves_under(parts, variance);
    double deviation = noise->deviation;
    Grid grid = make_grid();
    float losses[LANES] = {0};
    Sample sample;

    take_sample(&moves, deviation, &sample);
    sum_errors(&grid, &sample, losses);
    host_work(host, (int64_t)LEVEL_GAINS * sample.n_blocks * sample.length);

    int lane = best_lane(losses, LEVEL_GAINS, LANES);
    double share = losses[lane] / greater(losses[best_lane(losses, 0, LEVEL_GAINS)], FLT_MIN);
    double a = grid.level_gains[lane];
    double b = grid.slope_gains[lane];
    SlopeTrial trial = {
        .is_better = share > 0 && share < CLEAR_SHARE &&
                     -log(share) * sample.n_blocks * sample.length > CLEAR_LOG_GAIN,
        .wander = (a * a + a * b - 2 * b) / (1 - a),
        .slope_wander = b * b / (1 - a),
    };

    if (trial.is_better) {
        trial.errors = errors_of(host, &grid, lane, &sample, deviation);
        /* Without any noise, a curve's small changes of slope would all be flagged. */
        trial.errors.deviation = greater(trial.errors.deviation,
                                         greater(0.01 * deviation, parts->moves.readings->quantum));
    }
    return trial;
}

double *slope_straighten(Host *host, const Moves *moves)
{
    const Readings *readings = moves->readings;
    const int32_t *rows = readings->rows;
    double *straight = HOST_NEW_ZEROED(host, double, readings->timeline.n);

    for (int k = 1; k < readings->n_rows; k++) {
        /* Moves two rows apart share no reading, and this one has no say in its own slope. */
        int middle = greater_int(lesser_int(k, readings->n_rows - 5), 5);
        double around[4];

        for (int i = 0; i < 4; i++) {
            int end = middle + 2 * (i < 2 ? i - 2 : i - 1);

            around[i] = moves->rest[rows[end]] - moves->rest[rows[end - 1]];
        }

        double slope = (greater(lesser(around[0], around[1]), lesser(around[2], around[3])) +
                        lesser(greater(around[0], around[1]), greater(around[2], around[3]))) /
                       2;

        straight[rows[k]] =
            straight[rows[k - 1]] + (moves->rest[rows[k]] - moves->rest[rows[k - 1]] - slope);
        host_step(host, k);
    }
    return straight;
}
