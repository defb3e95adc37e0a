/*
 * The outliers and shifts behind each candidate of the dynamic program, as a tree of events.
 * Candidates soon share all but their last events, so the tree stays about as small as the answer.
 */
#ifndef MIQPTW_ESOC_HISTORY_H
#define MIQPTW_ESOC_HISTORY_H

#include "core/host.h"
#include "esoc/model.h"

/* The index of the root, which stands for no event at all. */
#define NO_EVENT 0

typedef struct Event {
    int32_t previous;
    uint32_t row : 30;
    uint32_t kind : 2;
} Event;

typedef struct History {
    Event *events;
    int count;
    int capacity;
} History;

History history_create(Host *host);

static inline bool history_has_room(const History *history, int count)
{
    return history->count + count <= history->capacity;
}

/* There must be room. */
static inline int32_t history_add(History *history, int32_t previous, int row, RowKind kind)
{
    history->events[history->count] = (Event){previous, (uint32_t)row, kind};
    return history->count++;
}

/*
 * Drops the events that no candidate leads back to, and makes room for `needed` more. The
 * candidates' latest events are n_live indexes, `stride` bytes apart; they are renumbered.
 */
void history_make_room(Host *host, History *history, int32_t *live, size_t stride, int n_live,
                       int needed);

/* Writes the events that lead to `latest` into kinds[], and returns how many are shifts. */
int history_replay(const History *history, int32_t latest, uint8_t *kinds);

#endif
