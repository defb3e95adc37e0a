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

/* Among the rows that expect more than this share of the level. */
static double dip_above(Host *host, const Parts *parts, double least_share)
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

            /* Closed hours expect about nothing, and sometimes less. */
            n_collapses +=
                level < COLLAPSE * usual || (size <= 0 && least_share == 0 && readings->y[t] == 0);
            if (!(size > greater(least_share * level, 0) && readings->y[t] < lowest[block] * size))
                continue;
            if (readings->y[t] < COLLAPSE * size)
                n_collapses++;
            else
                lowest[block] = readings->y[t] / size;
        }
        host_work(host, count / DIP_BLOCKS);
    }

    /* Short blocks have not yet shown how low they go. */
    double dip =
        select_rank(host, lowest, DIP_BLOCKS, lesser_int(count / (2 * BLOCK), DIP_BLOCKS / 2));

    return dip > LEAST_DIP && n_collapses <= 1 + RARE_SHARE * count ? lesser(dip, GREATEST_DIP) : 0;
}

double ordinary_dip(Host *host, const Parts *parts)
{
    return dip_above(host, parts, LEAST_SHARE);
}

static double finest_step(Host *host, const Readings *readings)
{
    const int32_t *rows = readings->rows;
    double finest = INFINITY;

    for (int k = greater_int(readings->n_rows - DIP_SAMPLE, 1); k < readings->n_rows; k++) {
        double step = fabs(readings->y[rows[k]] - readings->y[rows[k - 1]]);

        finest = lesser(finest, step > 0 ? step : INFINITY);
        host_step(host, k);
    }
    return isfinite(finest) ? finest : 0;
}

DipModel dip_model_of(Host *host, const Parts *parts, double unit)
{
    const Readings *readings = parts->moves.readings;
    DipModel model = {.busy = {ordinary_dip(host, parts), readings->quantum}, .unit = unit};

    /* Counts may be small in the quiet hours alone, and repeat too seldom to show a quantum. */
    if (model.busy.ordinary > 0 && parts->seasons)
        model.quiet = (DipScale){dip_above(host, parts, 0), finest_step(host, readings)};
    return model;
}

static inline const DipScale *scale_at(const DipModel *model, double level, double season)
{
    return level + season > LEAST_SHARE * level ? &model->busy : &model->quiet;
}

static inline bool is_deep(const DipModel *model, double y, double level, double season)
{
    double size = level + season;

    return 2 * y < size && size > 0 && y < square(scale_at(model, level, season)->ordinary) * size;
}

void dips_consider(Host *host, Dips *dips, const DipModel *model, const DipCandidate *candidate)
{
    const DipScale *scale = scale_at(model, candidate->level, candidate->season);

    if (!(scale->ordinary > 0 && is_deep(model, candidate->y, candidate->level, candidate->season)))
        return;

    double size = candidate->level + candidate->season;
    double ratio = greater(greater(candidate->y, scale->quantum / 2) / size, DEEPEST_RATIO);
    double score = SCORE_PER_DIP * log(ratio) / log(scale->ordinary);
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

    for (int k = 0; model->busy.ordinary > 0 && k < readings->n_rows; k++) {
        int t = readings->rows[k];
        double level = parts->levels.lasting[k / GROUP];

        if (is_deep(model, readings->y[t], level, season_at(parts, t)))
            dips_consider(
                host, &dips, model,
                &(DipCandidate){t, readings->y[t], level, season_at(parts, t), variance[t]});
        host_step(host, k);
    }
    return dips;
}
