#include "events/silence.h"

#include "events/flat.h"

/* Rows may be delivered late, so a silence lasts this many steps, or an hour if that is less. */
#define STEPS_OF_GRACE 6
#define TIMES_THE_HABIT 3
#define FEWEST_READINGS 8
/* Past this many steps, a silence is taken to go on at the rate so far. */
#define MOST_STEPS_WALKED 2000

static double steps_between(const SilenceHabits *habits, Mark from, Mark to)
{
    return habits->step > 0 ? time_between(from.time, to.time) / habits->step
                            : (double)(to.n - from.n);
}

/* Each closure counts as one step. */
static double open_steps_between(Host *host, const SilenceHabits *habits, const Zone *zone,
                                 Mark from, Mark to)
{
    double steps = steps_between(habits, from, to);

    if (habits->closures.count == 0 || steps * habits->step > 100 * YEAR_MICROSECONDS ||
        to.time > END_OF_TIME - (int64_t)YEAR_MICROSECONDS)
        return steps;

    int64_t start = zone_local(zone, from.time);
    int64_t end = zone_local(zone, to.time);
    int64_t time = start;
    int count = 0;

    for (; time < end && count < MOST_STEPS_WALKED; count++) {
        time = closures_next_open(&habits->closures, time + (int64_t)habits->step);
        host_work(host, habits->closures.count);
    }
    return time < end ? count * time_between(start, end) / time_between(start, time) : count;
}

/* Those at which a reading was to be expected. */
static double due_steps_between(Host *host, const SilenceHabits *habits, const Calendar *calendar,
                                Mark from, Mark to)
{
    const Skips *skips = &calendar->skips;
    double steps = 0;

    for (int k = skips_next(skips, from.time);
         habits->step > 0 && k < skips->count && skips->list[k].first < to.time; k++) {
        if (skips->list[k].first > from.time)
            steps += open_steps_between(host, habits, calendar->zone, from,
                                        (Mark){from.n, skips->list[k].first});
        from.time = skips->list[k].end < to.time ? skips->list[k].end : to.time;
        host_work(host, 4);
    }
    return steps + open_steps_between(host, habits, calendar->zone, from, to);
}

static void learn_times(Host *host, const Mark *marks, int count, const Zone *zone,
                        SilenceHabits *habits)
{
    int64_t *times = HOST_NEW(host, int64_t, count);

    for (int k = 0; k < count; k++) {
        times[k] = marks[k].time;
        host_step(host, k);
    }

    Timeline timeline = timeline_create(host, times, count);

    if (timeline.times) {
        habits->step = timeline.step;
        habits->closures = closures_find(host, &timeline, zone);
    }
    host_free(host, times);
}

SilenceHabits silence_learn(Host *host, const Mark *marks, int count, bool has_times,
                            const Calendar *calendar)
{
    SilenceHabits habits = {.shortest = INFINITY};
    double longest[HABITUAL] = {0};

    if (count < FEWEST_READINGS)
        return habits;
    if (has_times)
        learn_times(host, marks, count, calendar->zone, &habits);
    for (int k = 1; k < count; k++) {
        double steps = steps_between(&habits, marks[k - 1], marks[k]);

        if (steps > greater(longest[HABITUAL - 1], 1 + STEP_JITTER)) {
            steps = due_steps_between(host, &habits, calendar, marks[k - 1], marks[k]);
            for (int i = 0; i < HABITUAL; i++) {
                double shorter = lesser(steps, longest[i]);

                longest[i] = greater(steps, longest[i]);
                steps = shorter;
            }
        }
        host_step(host, k);
    }

    /* A short record vouches for less. Half a step keeps whole numbers of steps off the limit. */
    double habit = greater(longest[HABITUAL - 1], 1 + (double)FEWEST_READINGS / count);

    habits.shortest = greater(
        TIMES_THE_HABIT * habit - 0.5,
        lesser(STEPS_OF_GRACE, habits.step > 0 ? HOUR_MICROSECONDS / habits.step : INFINITY));
    return habits;
}

double silence_excess(Host *host, const SilenceHabits *habits, const Calendar *calendar, Mark from,
                      Mark to)
{
    if (from.n == 0 || to.time < from.time || !(steps_between(habits, from, to) > habits->shortest))
        return 0;
    return due_steps_between(host, habits, calendar, from, to) / habits->shortest;
}

void silence_report(const SilenceHabits *habits, const Calendar *calendar, Mark from, Mark to,
                    double expected, bool lasts, Incidents *out)
{
    double excess = silence_excess(out->host, habits, calendar, from, to);

    if (excess > 1)
        incidents_add(out, (Incident){from, to, NAN, expected, excess, EVENT_SILENCE, lasts});
}
