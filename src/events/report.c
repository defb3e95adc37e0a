#include "events/report.h"

#include "core/order.h"
#include "events/flags.h"

/* A dead feed and a stuck sensor have no direction or size, and noise has no direction. */
static bool is_wanted(const Incident *incident, Wanted wanted)
{
    double change = incident_change(incident);

    return (wanted.kinds >> incident->kind & 1) &&
           !(incident->kind <= EVENT_RAMP && wanted.direction != 0 &&
             !(wanted.direction * change > 0)) &&
           !((incident->kind <= EVENT_RAMP || incident->kind == EVENT_SCATTER) &&
             fabs(change) < fmax(wanted.min_change, wanted.min_ratio * fabs(incident->expected)));
}

static void take_larger(Incident *kept, const Incident *other)
{
    if (fabs(incident_change(other)) > fabs(incident_change(kept))) {
        kept->value = other->value;
        kept->expected = other->expected;
    }
    if (other->last.n > kept->last.n) {
        kept->last = other->last;
        kept->lasts = other->lasts;
    }
    kept->excess = hypot(kept->excess, other->excess);
}

/* Returns whether `later`, which starts no earlier, is a part of `kept`. */
static bool join(Incident *kept, const Incident *later)
{
    bool starts_along = later->first.n - kept->first.n <= ROWS_WITHIN_AN_INCIDENT + 1;
    bool touches = later->first.n - kept->last.n <= ROWS_WITHIN_AN_INCIDENT + 1;
    bool same_way = incident_change(kept) * incident_change(later) > 0;

    if (kept->kind == EVENT_OUTLIER && later->kind == EVENT_OUTLIER && touches) {
        take_larger(kept, later);
        return true;
    }
    if (kept->kind == EVENT_OUTLIER && later->kind == EVENT_SHIFT && touches && same_way &&
        fabs(incident_change(kept)) < 2 * fabs(incident_change(later))) {
        *kept = (Incident){kept->first,   later->last, later->value, later->expected,
                           later->excess, EVENT_SHIFT, later->lasts};
        return true;
    }
    if (later->kind == EVENT_FLAT && kept->kind <= EVENT_SHIFT && starts_along &&
        kept->last.n >= later->last.n) {
        /* A reading that sticks at an ordinary value is above all stuck. */
        if (square(kept->excess) < lesser((double)(kept->last.n - kept->first.n),
                                          kept->kind == EVENT_SHIFT ? SEVERE_ROWS : INFINITY) &&
            kept->last.n <= later->last.n + ROWS_WITHIN_AN_INCIDENT)
            *kept = *later;
        return true;
    }
    /* Its flanks are no further incident. */
    if (kept->kind == EVENT_OUTLIER && later->kind == EVENT_RAMP)
        return touches && fabs(incident_change(later)) < 2 * fabs(incident_change(kept));
    /* The way back belongs to it. */
    if (kept->kind == EVENT_RAMP && later->kind == EVENT_RAMP && touches &&
        fabs(incident_change(later)) < 2 * fabs(incident_change(kept))) {
        kept->last = later->last;
        kept->lasts = later->lasts;
        return true;
    }
    if (kept->kind == EVENT_RAMP && later->kind == EVENT_SHIFT)
        return same_way && later->first.n <= kept->last.n &&
               fabs(incident_change(later)) < fabs(incident_change(kept)) / 2;
    return false;
}

void incidents_tidy(Incidents *list, Wanted wanted)
{
    Host *host = list->host;
    int64_t *keys = HOST_NEW(host, int64_t, list->count);
    Incident *tidy = HOST_NEW(host, Incident, list->count);
    Incident *latest[EVENT_KINDS] = {0};
    int count = 0;

    for (int k = 0; k < list->count; k++)
        keys[k] = list->items[k].first.n * EVENT_KINDS + list->items[k].kind;

    int *order = stable_order(host, keys, list->count);

    for (int k = 0; k < list->count; k++) {
        Incident *next = &list->items[order[k]];

        if (wanted.non_negative) {
            next->value = greater(0, next->value);
            next->expected = greater(0, next->expected);
        }

        bool is_done = !is_wanted(next, wanted);

        for (int kind = 0; kind <= EVENT_RAMP && !is_done; kind++)
            is_done = latest[kind] && join(latest[kind], next);
        if (!is_done) {
            tidy[count] = *next;
            latest[next->kind] = &tidy[count++];
        }
        host_work(host, 8);
    }
    host_free(host, keys);
    host_free(host, order);
    host_free(host, list->items);
    *list = (Incidents){host, tidy, count, list->count};
}
