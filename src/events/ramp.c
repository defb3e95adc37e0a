/*
 * At each scale a cumulative sum gathers the moves that are well beyond the usual. Each counts only
 * up to a limit, so it takes several, and a step is no ramp. A random walk's moves stay usual.
 */
#include "events/ramp.h"

#include "core/order.h"
#include "events/flags.h"

#define FACTOR 3
#define FEWEST_BLOCKS 20
#define FEWEST_BLOCKS_BEFORE 6
#define SAMPLE 1023
/* In spreads. */
#define USUAL_MOVE 0.6
#define LARGEST_MOVE 4.5
#define ENOUGH 13
#define LULL 4
/* A ramp that has not grown for this many blocks is over. */
#define QUIET_BLOCKS 3
/* The least change, in outliers' limits and as a share of the series' range. */
#define LEAST_LIMITS 2
#define LEAST_RANGE 1.4
/* Seasons are taken out, but their swings still set what counts as large. */
#define SEASON_SHARE 0.3
/* Of a normal deviate's size. */
#define LOWER_QUANTILE 0.4
#define AT_LOWER_QUANTILE 0.524

static double move_between(const RampBlock *from, const RampBlock *to)
{
    return (to->level - from->level) / ((from->shape + to->shape) / 2);
}

static void add_to_block(RampBlock *block, const RampBlock *part, double share)
{
    block->level += share * part->level;
    block->season += share * part->season;
    block->shape += share * part->shape;
}

static double finite_or_zero(double x)
{
    return isfinite(x) ? x : 0;
}

/* That of the steadier half, which a ramp in the other does not widen. */
static double range_of(Host *host, const RampBlock *blocks, int count)
{
    int n_taken = lesser_int(count, SAMPLE);
    double sample[SAMPLE];
    double centre;

    for (int k = 0; k < n_taken; k++) {
        const RampBlock *block = &blocks[spread_out(k, n_taken, count)];

        sample[k] = finite_or_zero(block->level + SEASON_SHARE * block->season);
    }

    double first = select_spread(host, sample, n_taken / 2, &centre);

    return 2 *
           lesser(first, select_spread(host, sample + n_taken / 2, n_taken - n_taken / 2, &centre));
}

RampHabits ramp_learn(Host *host, RampBlock *blocks, int count)
{
    RampHabits habits = {.range = range_of(host, blocks, count)};

    for (int scale = 0; scale < RAMP_SCALES && count / FACTOR >= FEWEST_BLOCKS; scale++) {
        count /= FACTOR;
        for (int k = 0; k < count; k++) {
            RampBlock block = {0};

            for (int i = 0; i < FACTOR; i++)
                add_to_block(&block, &blocks[FACTOR * k + i], 1.0 / FACTOR);
            blocks[k] = block;
            host_step(host, k);
        }

        int n_taken = lesser_int(count - 1, SAMPLE);
        double moves[SAMPLE];

        for (int k = 0; k < n_taken; k++) {
            const RampBlock *pair = &blocks[spread_out(k, n_taken, count - 1)];

            moves[k] = finite_or_zero(move_between(pair, pair + 1));
        }
        habits.centre[scale] = select_median(host, moves, n_taken);
        for (int k = 0; k < n_taken; k++)
            moves[k] = fabs(moves[k] - habits.centre[scale]);
        /* Few moves may understate it. */
        habits.spread[scale] = select_rank(host, moves, n_taken, (int)(LOWER_QUANTILE * n_taken)) /
                               AT_LOWER_QUANTILE * (1 + 2 / sqrt(n_taken));
        /* Growth may speed up by degrees. */
        habits.spread[scale] = greater(habits.spread[scale], 2 * fabs(habits.centre[scale]));
    }
    return habits;
}

/* In spreads. Growth that stops is no fall. */
static double unusual_move(const RampHabits *habits, int index, double move)
{
    double beyond = move - habits->centre[index];
    double size = beyond * move > 0 ? lesser(fabs(beyond), fabs(move)) : 0;

    return size > 0 ? copysign(lesser(size / habits->spread[index], LARGEST_MOVE), move) : 0;
}

static void confirm(RampWatch *watch, const RampHabits *habits, const RampScale *scale,
                    const Sighting *row, Incidents *out)
{
    const RampBlock *now = &scale->filling;
    Incident *incident = &watch->incident;
    double change = now->level - scale->at_start.level;
    /* The readings themselves must move, and not just fail to follow their season. */
    double seen = (change + now->season - scale->at_start.season) * copysign(1, scale->evidence);
    double least = greater(LEAST_LIMITS * row->limit, LEAST_RANGE * habits->range);

    if (!(lesser(fabs(change), seen) > least))
        return;
    if (incident->first.n == 0 || scale->start.n > incident->last.n ||
        incident_change(incident) * change < 0) {
        if (incident->first.n > 0) {
            incident->lasts = false;
            incidents_add(out, *incident);
        }
        *incident = (Incident){scale->start, .kind = EVENT_RAMP};
        watch->level_before = scale->at_start.level;
    } else if (fabs(now->level - watch->level_before) < fabs(incident_change(incident))) {
        return;
    }
    incident->last = row->mark;
    incident->value = now->level + now->season;
    incident->expected = watch->level_before + now->season;
    incident->excess = fabs(incident_change(incident)) / least;
}

static void end_block(RampWatch *watch, const RampHabits *habits, int index, int64_t n_blocks,
                      const Sighting *row, Incidents *out)
{
    RampScale *scale = &watch->scales[index];
    double move = n_blocks > 1
                      ? unusual_move(habits, index, move_between(&scale->previous, &scale->filling))
                      : 0;
    double way = copysign(1, scale->evidence);
    double evidence = fabs(scale->evidence) + way * move - USUAL_MOVE;

    if (scale->evidence == 0 || evidence <= greater(scale->most_evidence - LULL, 0)) {
        way = copysign(1, move);
        evidence = greater(fabs(move) - USUAL_MOVE, 0);
        scale->start = scale->block_start;
        scale->at_start = scale->previous;
        scale->most_evidence = 0;
        /* What is under way at the start did not begin within the series. */
        if (n_blocks <= FEWEST_BLOCKS_BEFORE)
            scale->start.n = 0;
    }
    /* It starts where it can be seen. */
    if (scale->start.n > 0 && fabs(scale->previous.level - scale->at_start.level) < row->limit)
        scale->start = scale->block_start;
    scale->evidence = way * evidence;
    if (evidence > greater(scale->most_evidence, ENOUGH) && scale->start.n > 0)
        confirm(watch, habits, scale, row, out);
    scale->most_evidence = greater(scale->most_evidence, evidence);
}

bool ramp_is_undone_by(const RampWatch *watch, const Sighting *row, double jump)
{
    return watch->incident.first.n > 0 && jump * incident_change(&watch->incident) < 0 &&
           fabs(row->smoothed - row->season - watch->level_before) < UNDONE_SHARE * fabs(jump);
}

void ramp_skip_step(RampWatch *watch, double jump)
{
    int64_t count = watch->n_rows;

    for (RampScale *scale = watch->scales; scale < watch->scales + RAMP_SCALES; scale++) {
        scale->filling.level += jump * (double)(count % FACTOR) / FACTOR;
        scale->previous.level += jump;
        scale->at_start.level += jump;
        count /= FACTOR;
    }
    watch->level_before += jump;
}

void ramp_see(RampWatch *watch, const RampHabits *habits, const Sighting *row, Incidents *out)
{
    RampBlock part = ramp_block_of(row);
    Mark start = row->mark;
    int64_t count = ++watch->n_rows;

    for (int index = 0; index < RAMP_SCALES; index++) {
        RampScale *scale = &watch->scales[index];

        if (count % FACTOR == 1)
            scale->block_start = start;
        add_to_block(&scale->filling, &part, 1.0 / FACTOR);
        if (count % FACTOR != 0)
            return;
        count /= FACTOR;
        if (habits->spread[index] > 0)
            end_block(watch, habits, index, count, row, out);
        part = scale->previous = scale->filling;
        start = scale->block_start;
        scale->filling = (RampBlock){0};
    }
}

void ramp_report(const RampWatch *watch, Mark latest, Incidents *out)
{
    Incident incident = watch->incident;

    for (int index = 0, length = FACTOR; index < RAMP_SCALES; index++, length *= FACTOR) {
        const RampScale *scale = &watch->scales[index];

        incident.lasts |= scale->most_evidence > ENOUGH && scale->start.n <= incident.last.n &&
                          scale->evidence * incident_change(&incident) > 0 &&
                          latest.n - incident.last.n < (int64_t)QUIET_BLOCKS * length;
    }
    if (incident.lasts)
        incident.last = latest;
    if (incident.first.n > 0)
        incidents_add(out, incident);
}
