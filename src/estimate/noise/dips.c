#include "estimate/noise/dips.h"

#include "core/order.h"
#include "estimate/noise/scaling.h"

#define DIP_BLOCKS 5
#define DIP_SAMPLE 32768
#define FEWEST_FOR_DIPS 20
/* Falls below this ratio do not excuse each other, as long as they are rare. */
#define COLLAPSE 0.01
#define RARE_SHARE 0.01
#define LEAST_DIP 0.1
#define GREATEST_DIP 0.9
/* A ratio of dip^5 scores the default threshold of 6. */
#define SCORE_PER_DIP 1.2
#define DEEPEST_RATIO 1e-8

double ordinary_dip(Host *host, const Parts *parts)
{
    const Readings *readings = parts->moves.readings;
    int count = lesser_int(readings->n_rows, DIP_SAMPLE);
    double lowest[DIP_BLOCKS];
    int n_collapses = 0;

    if (count < FEWEST_FOR_DIPS)
        return 0;

    double usual = usual_size(host, parts);

    for (int64_t block = 0; block < DIP_BLOCKS; block++) {
        int first = (int)(block * readings->n_rows / DIP_BLOCKS);

        lowest[block] = 1;
        for (int k = first; k < first + count / DIP_BLOCKS; k++) {
            int t = readings->rows[k];
            double level = parts->levels.lasting[k / GROUP];
            double size = level + season_at(parts, t);

            n_collapses += level < COLLAPSE * usual;
            if (!(size > greater(LEAST_SHARE * level, 0) && readings->y[t] < lowest[block] * size))
                continue;
            if (readings->y[t] < COLLAPSE * size)
                n_collapses++;
            else
                lowest[block] = readings->y[t] / size;
        }
        host_work(host, count / DIP_BLOCKS);
    }

    double dip = select_median(host, lowest, DIP_BLOCKS);

    return dip > LEAST_DIP && n_collapses <= 1 + RARE_SHARE * count ? lesser(dip, GREATEST_DIP) : 0;
}

static inline bool is_deep(const DipModel *model, double y, double level, double season)
{
    double size = level + season;

    return y < lesser(square(model->ordinary), 0.5) * size && size > LEAST_SHARE * level &&
           size > 0;
}

void dips_consider(Host *host, Dips *dips, const DipModel *model, const DipCandidate *candidate)
{
    if (!(model->ordinary > 0 && is_deep(model, candidate->y, candidate->level, candidate->season)))
        return;

    double size = candidate->level + candidate->season;
    double ratio = greater(greater(candidate->y, candidate->quantum / 2) / size, DEEPEST_RATIO);
    double score = SCORE_PER_DIP * log(ratio) / log(model->ordinary);
    double share = square((size - candidate->y) / score / model->unit) / candidate->variance;

    if (ratio < 1 && share < 1) {
        HOST_RESERVE(host, dips->list, dips->capacity, dips->count + 1);
        dips->list[dips->count++] = (Dip){candidate->row, share};
    }
}

Dips dips_of(Host *host, const Parts *parts, const DipModel *model, const float *variance)
{
    const Readings *readings = parts->moves.readings;
    Dips dips = {0};

    for (int k = 0; model->ordinary > 0 && k < readings->n_rows; k++) {
        int t = readings->rows[k];
        double level = parts->levels.lasting[k / GROUP];

        if (is_deep(model, readings->y[t], level, season_at(parts, t)))
            dips_consider(host, &dips, model,
                          &(DipCandidate){t, readings->y[t], readings->quantum, level,
                                          season_at(parts, t), variance[t]});
        host_step(host, k);
    }
    return dips;
}
