/*
 * Incidents, and the rows from which they are read. Each kind has a watcher that takes one row at
 * a time and remembers a few numbers, so a scan can store it and go on later.
 */
#ifndef MIQPTW_EVENTS_EVENT_H
#define MIQPTW_EVENTS_EVENT_H

#include "core/host.h"
#include "esoc/model.h"

typedef enum EventKind {
    EVENT_OUTLIER,
    EVENT_SHIFT,
    EVENT_RAMP,
    EVENT_FLAT,
    EVENT_SCATTER,
    EVENT_SILENCE,
    EVENT_KINDS,
} EventKind;

/* A row's place. */
typedef struct Mark {
    int64_t n; /* from 1; 0 for no row */
    int64_t time;
} Mark;

/* In the data's units. A number that the kind does not have is NaN. */
typedef struct Incident {
    Mark first;
    Mark last;
    double value;
    double expected;
    double excess; /* how many times over it meets the least that is reported */
    EventKind kind;
    bool lasts;
} Incident;

typedef struct Incidents {
    Host *host;
    Incident *items;
    int count;
    int capacity;
} Incidents;

/* A row with a reading, and what the fit made of it, in the data's units. */
typedef struct Sighting {
    Mark mark;
    RowKind kind;
    double value;
    double cleaned;
    double smoothed;
    double expected;
    double baseline; /* seasons and drift */
    double season;
    double limit; /* a row this far from the level is an outlier */
    double shape; /* the noise that the level and the time of day explain, over the usual */
} Sighting;

static inline void incidents_add(Incidents *list, Incident incident)
{
    HOST_RESERVE(list->host, list->items, list->capacity, list->count + 1);
    list->items[list->count++] = incident;
}

static inline double incident_change(const Incident *incident)
{
    return incident->value - incident->expected;
}

/* 1 at the least that is reported, and 1 more for each doubling. */
static inline double incident_severity(const Incident *incident)
{
    return 1 + log2(incident->excess > 1 ? lesser(incident->excess, 1e300) : 1);
}

#endif
