#include "esoc/history.h"

#define FIRST_CAPACITY 256
#define MAX_EVENTS (1 << 26)

History history_create(Host *host)
{
    History history = {HOST_NEW(host, Event, FIRST_CAPACITY), 0, FIRST_CAPACITY};

    history_add(&history, NO_EVENT, 0, ROW_KEPT);
    return history;
}

static int32_t *nth(int32_t *first, size_t stride, int index)
{
    return (int32_t *)((char *)first + stride * index);
}

void history_make_room(Host *host, History *history, int32_t *live, size_t stride, int n_live,
                       int needed)
{
    /* First a mark, then the event's new index. An event always follows its predecessor. */
    int32_t *moved = HOST_NEW_ZEROED(host, int32_t, history->count);
    Event *events = history->events;
    int kept = 1;

    for (int i = 0; i < n_live; i++)
        for (int32_t e = *nth(live, stride, i); e != NO_EVENT && !moved[e]; e = events[e].previous)
            moved[e] = 1;
    for (int e = 1; e < history->count; e++) {
        host_step(host, e);
        if (!moved[e])
            continue;
        events[kept] = events[e];
        events[kept].previous = moved[events[e].previous];
        moved[e] = kept++;
    }
    for (int i = 0; i < n_live; i++)
        *nth(live, stride, i) = moved[*nth(live, stride, i)];
    host_free(host, moved);
    history->count = kept;

    if (kept > MAX_EVENTS)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "too many candidate outliers",
                  "Raise \"lambda\" or \"threshold\", or split the series.",
                  "The solver keeps at most %d.", MAX_EVENTS);
    /* Leaving half free makes these passes cost a constant for each event added. */
    HOST_RESERVE(host, history->events, history->capacity, 2 * (kept + needed));
}

int history_replay(const History *history, int32_t latest, uint8_t *kinds)
{
    int shifts = 0;

    for (int32_t e = latest; e != NO_EVENT; e = history->events[e].previous) {
        kinds[history->events[e].row] = history->events[e].kind;
        shifts += history->events[e].kind == ROW_SHIFT;
    }
    return shifts;
}
