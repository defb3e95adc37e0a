#include "events/flags.h"

/* Of its height, within which a shift's level is back where it was. */
#define UNDONE_SHARE 0.3
/* Shifts this close are one. */
#define ROWS_WITHIN_A_STEP 6

static void extend(Incident *incident, const Sighting *row, double expected)
{
    double distance = fabs(row->value - expected);

    if (incident->first.n == 0)
        *incident = (Incident){row->mark, .value = row->value, .expected = expected};
    if (distance > fabs(incident_change(incident))) {
        incident->value = row->value;
        incident->expected = expected;
    }
    incident->last = row->mark;
    incident->excess = hypot(incident->excess, distance / row->limit);
}

static void end(Incident *incident, Incidents *out)
{
    if (incident->first.n > 0)
        incidents_add(out, *incident);
    *incident = (Incident){0};
}

static void begin_step(FlagWatch *watch, Mark previous, const Sighting *row, Incidents *out)
{
    end(&watch->earlier, out);
    watch->earlier = watch->step;
    watch->earlier.last = previous;
    watch->step = (Incident){row->mark, .kind = EVENT_SHIFT};
    watch->excursion = (Incident){0};
    watch->level_before = watch->level;
    watch->farthest = 0;
}

static void undo_step(FlagWatch *watch, Incidents *out)
{
    end(&watch->excursion, out);
    watch->step = watch->earlier;
    watch->earlier = (Incident){0};
}

static void follow_step(FlagWatch *watch, int soon, const Sighting *row, Incidents *out)
{
    int64_t age = row->mark.n - watch->step.first.n;

    if (age < SEVERE_ROWS)
        watch->step.excess = hypot(watch->step.excess, incident_change(&watch->step) / row->limit);
    if (age == 0 || (watch->excursion.first.n > 0 && age <= soon)) {
        extend(&watch->excursion, row, watch->level_before + row->baseline);
    } else {
        watch->excursion = (Incident){0};
        end(&watch->earlier, out);
    }
}

void flags_see(FlagWatch *watch, int soon, Mark previous, const Sighting *row, Incidents *out)
{
    double level = row->smoothed - row->baseline;

    if (row->mark.n - watch->burst.last.n > ROWS_WITHIN_AN_INCIDENT + (row->kind == ROW_OUTLIER))
        end(&watch->burst, out);
    if (row->kind == ROW_OUTLIER)
        extend(&watch->burst, row, row->expected);

    bool is_open = watch->excursion.first.n > 0;

    if (is_open && fabs(level - watch->level_before) < UNDONE_SHARE * watch->farthest) {
        undo_step(watch, out);
    } else if (row->kind == ROW_SHIFT) {
        if (!is_open || row->mark.n - watch->step.first.n > ROWS_WITHIN_A_STEP)
            begin_step(watch, previous, row, out);
        watch->step.value = row->smoothed;
        watch->step.expected = watch->level_before + row->baseline;
        watch->farthest = greater(watch->farthest, fabs(level - watch->level_before));
    }
    if (watch->step.first.n > 0)
        follow_step(watch, soon, row, out);
    watch->level = level;
}

void flags_report(const FlagWatch *watch, Mark latest, Incidents *out)
{
    FlagWatch copy = *watch;

    copy.burst.lasts = copy.burst.last.n == latest.n;
    copy.step.last = latest;
    copy.step.lasts = true;
    end(&copy.burst, out);
    end(&copy.earlier, out);
    end(&copy.step, out);
}
