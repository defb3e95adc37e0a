#include "events/flat.h"

#define SHORTEST_RUN 12
#define TIMES_THE_HABIT 3
#define FEWEST_MOVES 20

void flat_learn(FlatHabits *habits, Run run)
{
    for (int k = 0; k < HABITUAL; k++)
        if (run.length > habits->longest[k].length) {
            Run shorter = habits->longest[k];

            habits->longest[k] = run;
            run = shorter;
        }
}

/* A second rest at the same value is already a habit: that value means idle. */
static double shortest_reported(const FlatWatch *watch, const FlatHabits *habits)
{
    double usual = (double)habits->longest[HABITUAL - 1].length;

    for (const Run *run = habits->longest; run < habits->longest + HABITUAL; run++)
        if (run->value == watch->value && run->first_n != watch->first.n)
            usual = greater(usual, (double)run->length);
    return greater(TIMES_THE_HABIT * usual, SHORTEST_RUN);
}

void flat_report(const FlatWatch *watch, const FlatHabits *habits, Mark latest, bool lasts,
                 Incidents *out)
{
    if (watch->length < SHORTEST_RUN || watch->n_moves < FEWEST_MOVES)
        return;

    double excess = (double)watch->length / shortest_reported(watch, habits);

    if (excess >= 1)
        incidents_add(out, (Incident){watch->first, latest, watch->value, watch->expected, excess,
                                      EVENT_FLAT, lasts});
}

void flat_see(FlatWatch *watch, const FlatHabits *habits, Mark previous, const Sighting *row,
              Incidents *out)
{
    if (watch->length > 0 && row->value == watch->value) {
        watch->length++;
        return;
    }
    flat_report(watch, habits, previous, false, out);
    *watch = (FlatWatch){row->mark, 1, watch->n_moves + 1, row->value, row->expected};
}
