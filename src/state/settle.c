#include <string.h>

#include "series/events.h"
#include "state/state.h"

static void remember_readings(const EsocFit *fit, int n_settled, Position *position)
{
    const SeriesProblem *problem = &fit->problem;

    for (int t = greater_int(n_settled - 4 * RECENT_ROWS, 0); t < n_settled; t++) {
        double y = reading_less_baseline(problem, fit->series.values[t], t);

        if (!(fabs(y) <= ESOC_MAX_READING))
            continue;
        if (position->n_recent == RECENT_ROWS)
            memmove(position->recent, position->recent + 1, --position->n_recent * sizeof(double));
        position->recent[position->n_recent++] = y;
    }
}

static void extend_trail(Host *host, const EsocFit *fit, Position *position)
{
    const SeriesProblem *problem = &fit->problem;
    Trail *trail = &position->hindsight.trail;

    trail_move(trail, position->bowl.level - fit->settled.level);
    for (int t = greater_int(fit->n_settled - 4 * MOST_TROUBLE_ROWS, 0); t < fit->n_settled; t++)
        if (fit->solved_kinds[t] == ROW_KEPT || fit->solved_kinds[t] == ROW_SHIFT) {
            trail_add(trail,
                      reading_less_baseline(problem, fit->series.values[t], t) - fit->settled.level,
                      fit->solved_kinds[t] == ROW_SHIFT);
            host_work(host, 8);
        }
}

void state_settle(Host *host, const Habits *habits, int64_t now, Judged *judged)
{
    const EsocFit *fit = &judged->fit;
    Position *position = &judged->position;
    Sightings rows = sightings_of(host, fit);
    int n_settled = fit->n_settled;

    position->has_hindsight = fit->options.stretches == SWITCH_ON;
    position->hindsight.limits = fit->limits;
    judged->incidents = (Incidents){.host = host};
    watch_rows(&position->watch, habits, &rows, 0, n_settled, &judged->incidents);
    if (n_settled > 0) {
        position->last = position->watch.latest_row;
        if (position->has_hindsight)
            extend_trail(host, fit, position);
        position->bowl = fit->settled;
        remember_readings(fit, n_settled, position);
    }

    Watch for_now = position->watch;

    watch_rows(&for_now, habits, &rows, n_settled, rows.n, &judged->incidents);
    watch_report(&for_now, habits, &rows.calendar, now, &judged->incidents);
    incidents_tidy(&judged->incidents, wanted_by(fit));
    host_free(host, (void *)rows.source);
}
