#include "events/scatter.h"

#include "core/median.h"

#define GROWTH 2.5
#define FEWEST_BLOCKS_BEFORE 4
/* In the deviations of a move that the series has shown so far. */
#define LOUD_MOVE 3.3
#define LARGEST_MOVE 8
/* In deviations of normal noise. */
#define MEAN_MOVE M_2_SQRTPI

static void raise_highest(ScatterWatch *watch)
{
    const ScatterBlock *old = watch->blocks;
    double noise = median_of_3(old[0].noise, old[1].noise, old[2].noise);

    if (noise > watch->highest.noise)
        watch->highest = (ScatterBlock){.noise = noise, .size = old[1].size};
}

static void judge(ScatterWatch *watch, double least, const Sighting *row, Incidents *out)
{
    const ScatterBlock *latest = watch->blocks + LASTING_BLOCKS;
    Incident *incident = &watch->incident;
    double lasting = lesser(latest[0].noise, lesser(latest[1].noise, latest[2].noise));
    double loudest = greater(latest[0].noise, greater(latest[1].noise, latest[2].noise));
    /* Noise may follow the level, even where the series has not shown that it does. */
    double by_level = watch->highest.size > watch->highest.noise * GROWTH
                          ? greater(latest[1].size / watch->highest.size, 1)
                          : 1;
    double ordinary = greater(watch->highest.noise * by_level, least);

    if (incident->lasts) {
        incident->lasts = loudest > sqrt(GROWTH) * watch->ordinary;
        incident->last = latest[0].first;
    } else if (watch->n_blocks >= FEWEST_BLOCKS_BEFORE + LASTING_BLOCKS &&
               watch->highest.noise > 0 && lasting > GROWTH * ordinary) {
        scatter_report(watch, row->mark, out);
        *incident = (Incident){.first = latest[0].first,
                               .value = (latest[1].noise + latest[2].noise) / 2 * row->shape,
                               .expected = watch->highest.noise * row->shape,
                               .excess = lasting / (GROWTH * ordinary),
                               .kind = EVENT_SCATTER,
                               .lasts = true};
        watch->ordinary = ordinary;
    } else if (lasting > GROWTH * watch->ordinary) {
        /* What comes back is a habit. */
        *incident = (Incident){0};
    }
}

void scatter_see(ScatterWatch *watch, int length, double least, const Sighting *row, Incidents *out)
{
    double rest = row->value - row->baseline;
    double move =
        watch->n_blocks + watch->n_rows > 0 ? fabs(rest - watch->previous) / row->shape : 0;
    double usual = M_SQRT2 * greater(watch->highest.noise, least);
    bool is_loud = move > LOUD_MOVE * usual;

    if (!isfinite(move))
        return;
    if (watch->n_rows == 0 || (is_loud && !watch->has_loud_row))
        watch->filling.first = row->mark;
    watch->has_loud_row |= is_loud;
    watch->filling.noise +=
        lesser(move, watch->highest.noise > 0 ? LARGEST_MOVE * usual : row->limit / row->shape) /
        (MEAN_MOVE * length);
    watch->filling.size += fabs(row->smoothed) / row->shape / length;
    watch->previous = rest;
    if (++watch->n_rows < length)
        return;
    for (int k = 1; k < 2 * LASTING_BLOCKS; k++)
        watch->blocks[k - 1] = watch->blocks[k];
    watch->blocks[2 * LASTING_BLOCKS - 1] = watch->filling;
    watch->filling = (ScatterBlock){0};
    watch->n_rows = 0;
    watch->has_loud_row = false;
    watch->n_blocks++;
    raise_highest(watch);
    judge(watch, least, row, out);
}

void scatter_report(const ScatterWatch *watch, Mark latest, Incidents *out)
{
    Incident incident = watch->incident;

    if (incident.lasts)
        incident.last = latest;
    if (incident.first.n > 0)
        incidents_add(out, incident);
}
