#include "stretch/limits.h"

#include "core/order.h"
#include "estimate/fitted.h"

/* A length is judged once the series holds it so many times. */
#define FEWEST_LENGTHS 12
/* So many occasions may be troubles themselves, and one more for every so many blocks. */
#define TROUBLES 2
#define BLOCKS_PER_TROUBLE 5000
#define MOST_TROUBLED_SHARE 0.3
/*
 * In deviations. Few occasions can leave the record far short of what chance will bring, so normal
 * contrasts of the same spread set a limit too. So few of them may understate that spread.
 */
#define BEYOND_CHANCE 4.5
#define FEW_LENGTHS 3
/* A gauge that mostly rests has moved by a step or two before, however seldom. */
#define LEAST_QUANTA 2.5
#define SEASON_ROWS 8192
#define LOW_PARTS 16
#define SHORTEST_LOW_PART 8
#define OUTAGE_SHARE 0.2

Limits no_limits(void)
{
    Limits limits = {0};

    for (int figure = 0; figure < N_FIGURES; figure++)
        for (int index = 0; index < N_LENGTHS; index++)
            limits.contrast[figure][index] = INFINITY;
    return limits;
}

double limits_for(const Limits *limits, int length)
{
    int index = 0;

    while (index + 1 < N_LENGTHS && BLOCK_ROWS << (index + 1) <= length &&
           isfinite(limits->contrast[FIGURE_BUMP][index + 1]))
        index++;
    return limits->anywhere[index];
}

/* The largest contrast, once some occasions are left out as troubles. */
typedef struct Record {
    double local; /* over the noise where it happened */
    double plain;
} Record;

static Record record_of(Host *host, const Blocks *blocks, Figure figure, int index, int n_troubles)
{
    Stretches occasions = {0};

    find_contrasts(host, blocks, figure, index, 0, &occasions);

    int count = occasions.count;
    int rank = count - 1 - lesser_int(n_troubles, (int)(MOST_TROUBLED_SHARE * count));
    double *sizes = HOST_NEW(host, double, 2 * count);
    Record record = {0, 0};

    for (int k = 0; k < count; k++) {
        sizes[k] = fabs(occasions.list[k].size);
        sizes[count + k] = sizes[k] / occasions.list[k].limit;
        host_step(host, k);
    }
    if (count > 0)
        record = (Record){select_rank(host, sizes + count, count, rank),
                          select_rank(host, sizes, count, rank)};
    host_free(host, sizes);
    host_free(host, occasions.list);
    return record;
}

/* A profile errs in proportion to its own swings. */
static void raise_to_seasons(Host *host, const Trace *trace, double *anywhere)
{
    int n = lesser_int(trace->n, SEASON_ROWS);
    Blocks blocks = blocks_of(host, &(Trace){.n = n, .y = trace->baseline + (trace->n - n)}, true);
    double swing = 0;

    for (int index = 0; index < N_LENGTHS; index++) {
        double contrast = record_of(host, &blocks, FIGURE_BUMP, index, n).plain;

        anywhere[index] = greater(anywhere[index], contrast);
        swing = greater(swing, contrast);
    }
    for (int index = 0; index < N_LENGTHS; index++)
        anywhere[index] = greater(anywhere[index], STRETCH_IN_SWINGS * swing);
    blocks_free(host, &blocks);
}

/* The height above zero to which the readings ordinarily fall; 0 if they get there. */
static double ordinary_low(Host *host, const Trace *trace)
{
    double lows[LOW_PARTS];

    if (isnan(trace->zero) || trace->n < LOW_PARTS * SHORTEST_LOW_PART)
        return 0;
    for (int part = 0, k = 0; part < LOW_PARTS; part++) {
        double low = INFINITY;

        for (int end = (int)((part + 1) * (int64_t)trace->n / LOW_PARTS); k < end; k++) {
            low = lesser(low, trace->kinds[k] == ROW_OUTLIER ? INFINITY
                                                             : trace_height(trace, k, trace->y[k]));
            host_step(host, k);
        }
        lows[part] = low;
    }
    return clamp(select_rank(host, lows, LOW_PARTS, TROUBLES), 0, ESOC_MAX_READING);
}

Limits limits_of(Host *host, const Trace *trace, const Blocks *blocks, Strictness strictness)
{
    Limits limits = no_limits();

    for (int index = 0; index < N_LENGTHS && FEWEST_LENGTHS << index <= blocks->count &&
                        BLOCK_ROWS << index <= trace->longest;
         index++) {
        double least = greater(STRETCH_IN_REACHES * trace->reach / sqrt(1 << index),
                               lesser(LEAST_QUANTA * strictness.quantum, trace->reach));
        /* A longer mean has less of a tail, so more of its largest are troubles. */
        int n_troubles = TROUBLES + index / 2 + blocks->count / BLOCKS_PER_TROUBLE;
        double by_chance = BEYOND_CHANCE * (1 + FEW_LENGTHS * (double)(1 << index) / blocks->count);

        for (int figure = 0; figure < N_FIGURES; figure++) {
            Record record = record_of(host, blocks, figure, index, n_troubles);
            double own = greater(
                (figure == FIGURE_BUMP ? BUMP_IN_RECORDS : NEWEST_EDGE_IN_RECORDS) * record.local,
                by_chance * spread_of_contrasts(host, blocks, figure, index));

            limits.contrast[figure][index] = greater(strictness.factor * own, least);
            if (figure == FIGURE_BUMP)
                limits.anywhere[index] = PLAIN_RECORDS * record.plain;
        }
    }
    if (trace->baseline)
        raise_to_seasons(host, trace, limits.anywhere);
    limits.outage = OUTAGE_SHARE * ordinary_low(host, trace) / greater(strictness.factor, 1);
    return limits;
}
