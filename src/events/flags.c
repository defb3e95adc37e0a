#include "events/flags.h"

#include "core/median.h"

/* Shifts this close are one. */
#define ROWS_WITHIN_A_STEP 6
/* In `soon`s. */
#define USUAL_MEMORY 2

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

static void end_step(FlagWatch *watch, Mark last, Incidents *out)
{
    watch->step.last = last;
    end(&watch->earlier, out);
    end(&watch->step, out);
    watch->excursion = (Incident){0};
}

/* A fit may slide away from the readings and jump back, so they have two of the three votes. */
static double jump_at(const FlagWatch *watch, const Sighting *row)
{
    double level = row->smoothed - row->baseline;

    return median_of_3(level - watch->level, row->value - row->baseline - watch->reading,
                       level - watch->recent);
}

static bool is_near(double level, double home, double height)
{
    return fabs(level - home) < UNDONE_SHARE * fabs(height);
}

static void begin_step(FlagWatch *watch, Mark previous, const Sighting *row, Incidents *out)
{
    end(&watch->earlier, out);
    watch->earlier = watch->step;
    watch->earlier.last = previous;
    watch->step = (Incident){row->mark, .kind = EVENT_SHIFT};
    watch->excursion = (Incident){0};
    watch->level_before = row->smoothed - row->baseline - jump_at(watch, row);
    watch->usual_before = watch->usual;
    watch->farthest = 0;
}

static void undo_step(FlagWatch *watch, Incidents *out)
{
    end(&watch->excursion, out);
    watch->step = watch->earlier;
    /* The level has returned to that of the earlier shift. */
    watch->level_before -= incident_change(&watch->step);
    watch->usual_before = watch->level_before;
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

/* However slowly, to the level from before the shift, or to the usual one if that is on the way. */
static bool has_come_back(const FlagWatch *watch, double level)
{
    double height = incident_change(&watch->step);
    double on_the_way = (watch->usual_before - watch->level_before) / height;

    return watch->step.first.n > 0 &&
           !((level - watch->level_before) / height >=
             UNDONE_SHARE + (on_the_way > 0 && on_the_way < 1 ? on_the_way : 0));
}

/* A step back to where the series was before is the end of something, and no incident. */
static bool is_recovery(const FlagWatch *watch, FlagContext context, const Sighting *row)
{
    double level = row->smoothed - row->baseline;
    double jump = jump_at(watch, row);

    return context.ends_ramp || is_near(level, watch->usual, jump) ||
           (watch->step.first.n > 0 &&
            is_near(level, watch->level_before, greater(fabs(jump), watch->farthest)));
}

static void see_shift(FlagWatch *watch, FlagContext context, const Sighting *row, Incidents *out)
{
    bool goes_on =
        watch->excursion.first.n > 0 && row->mark.n - watch->step.first.n <= ROWS_WITHIN_A_STEP;

    if (!goes_on && (jump_at(watch, row) == 0 || is_recovery(watch, context, row)))
        return;
    if (!goes_on)
        begin_step(watch, context.previous, row, out);
    watch->step.value = row->smoothed;
    watch->step.expected = watch->level_before + row->baseline;
    watch->farthest = greater(watch->farthest, fabs(incident_change(&watch->step)));
}

static void remember(FlagWatch *watch, FlagContext context, const Sighting *row)
{
    double seen = (double)row->mark.n;
    bool is_first = context.previous.n == 0;

    watch->level = row->smoothed - row->baseline;
    watch->reading = row->cleaned - row->baseline;
    watch->recent += (watch->reading - watch->recent) /
                     (is_first || row->kind == ROW_SHIFT ? 1 : ROWS_WITHIN_A_STEP);
    watch->usual +=
        (watch->level - watch->usual) / (is_first ? 1 : lesser(seen, USUAL_MEMORY * context.soon));
}

void flags_see(FlagWatch *watch, FlagContext context, const Sighting *row, Incidents *out)
{
    double level = row->smoothed - row->baseline;

    if (row->mark.n - watch->burst.last.n > ROWS_WITHIN_AN_INCIDENT + (row->kind == ROW_OUTLIER))
        end(&watch->burst, out);
    if (row->kind == ROW_OUTLIER)
        extend(&watch->burst, row, row->expected);
    if (watch->excursion.first.n > 0 && is_near(level, watch->level_before, watch->farthest))
        undo_step(watch, out);
    else if (row->kind == ROW_SHIFT)
        see_shift(watch, context, row, out);
    if (row->mark.n > watch->step.first.n && has_come_back(watch, level))
        end_step(watch, context.previous, out);
    if (watch->step.first.n > 0)
        follow_step(watch, context.soon, row, out);
    remember(watch, context, row);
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
