#include "events/watch.h"

#define SOON_MICROSECONDS (6 * HOUR_MICROSECONDS)
#define SOON_WITHOUT_TIMES 50
#define SOON_AT_LEAST 12
#define SOON_AT_MOST 240
#define SHORTEST_SCATTER_BLOCK 16
#define LONGEST_SCATTER_BLOCK 32
#define SCATTER_BLOCKS 16

Habits habits_of(Host *host, const Sightings *rows)
{
    Mark *marks = HOST_NEW(host, Mark, rows->n);
    RampBlock *blocks = HOST_NEW(host, RampBlock, rows->n);
    Habits habits = {.finest_move = INFINITY};
    Run run = {0};
    int count = 0;

    for (int t = 0; t < rows->n; t++) {
        Sighting row = rows->at(rows->source, t);

        host_work(host, 4);
        if (row.kind == ROW_MISSING)
            continue;
        if (count > 0 && row.value != run.value)
            habits.finest_move = lesser(fabs(row.value - run.value), habits.finest_move);
        if (count == 0 || row.value != run.value) {
            flat_learn(&habits.flat, run);
            run = (Run){row.mark.n, 0, row.value};
        }
        run.length++;
        marks[count] = row.mark;
        blocks[count++] = ramp_block_of(&row);
    }
    flat_learn(&habits.flat, run);
    habits.silence = silence_learn(host, marks, count, rows->has_times, &rows->calendar);
    habits.ramp = ramp_learn(host, blocks, count);
    habits.soon = habits.silence.step > 0 ? (int)clamp(SOON_MICROSECONDS / habits.silence.step,
                                                       SOON_AT_LEAST, SOON_AT_MOST)
                                          : SOON_WITHOUT_TIMES;
    habits.scatter_block =
        (int)clamp((double)count / SCATTER_BLOCKS, SHORTEST_SCATTER_BLOCK, LONGEST_SCATTER_BLOCK);
    host_free(host, marks);
    host_free(host, blocks);
    return habits;
}

void watch_rows(Watch *watch, const Habits *habits, const Sightings *rows, int first, int end,
                Incidents *out)
{
    for (int t = first; t < end; t++) {
        Sighting row = rows->at(rows->source, t);

        host_work(out->host, 16);
        watch->latest_row = row.mark;
        if (row.kind == ROW_MISSING)
            continue;
        silence_report(&habits->silence, &rows->calendar, watch->latest, row.mark, watch->smoothed,
                       false, out);

        double jump = row.kind == ROW_SHIFT ? row.smoothed - row.baseline - watch->flags.level : 0;

        flags_see(
            &watch->flags,
            (FlagContext){habits->soon, watch->latest, ramp_is_undone_by(&watch->ramp, &row, jump)},
            &row, out);
        if (row.kind == ROW_SHIFT)
            ramp_skip_step(&watch->ramp, jump);
        flat_see(&watch->flat, &habits->flat, watch->latest, &row, out);
        ramp_see(&watch->ramp, &habits->ramp, &row, out);
        scatter_see(&watch->scatter, habits->scatter_block, habits->finest_move, &row, out);
        watch->latest = row.mark;
        watch->smoothed = row.smoothed;
    }
}

void watch_report(const Watch *watch, const Habits *habits, const Calendar *calendar, int64_t now,
                  Incidents *out)
{
    Mark end = {watch->latest_row.n, now > watch->latest_row.time ? now : watch->latest_row.time};

    flags_report(&watch->flags, watch->latest, out);
    flat_report(&watch->flat, &habits->flat, watch->latest, true, out);
    ramp_report(&watch->ramp, watch->latest, out);
    scatter_report(&watch->scatter, watch->latest, out);
    silence_report(&habits->silence, calendar, watch->latest, end, watch->smoothed, true, out);
}
