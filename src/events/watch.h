/* All the watchers together, and what they learn from a whole series before they start. */
#ifndef MIQPTW_EVENTS_WATCH_H
#define MIQPTW_EVENTS_WATCH_H

#include "events/flags.h"
#include "events/flat.h"
#include "events/ramp.h"
#include "events/scatter.h"
#include "events/silence.h"

/* The rows of a fit. Those without a reading have the kind ROW_MISSING. */
typedef struct Sightings {
    int n;
    bool has_times;
    Calendar calendar;
    Sighting (*at)(const void *source, int t);
    const void *source;
} Sightings;

typedef struct Habits {
    int soon;
    int scatter_block;
    double finest_move;
    FlatHabits flat;
    RampHabits ramp;
    SilenceHabits silence;
} Habits;

/* All zeros before the first row. */
typedef struct Watch {
    Mark latest; /* with a reading */
    Mark latest_row;
    double smoothed;
    FlagWatch flags;
    FlatWatch flat;
    RampWatch ramp;
    ScatterWatch scatter;
} Watch;

Habits habits_of(Host *host, const Sightings *rows);

/* Takes the rows first..end-1, and adds the incidents that they put an end to. */
void watch_rows(Watch *watch, const Habits *habits, const Sightings *rows, int first, int end,
                Incidents *out);

/* Adds the incidents that later rows may still change. Nothing more was read before `now`. */
void watch_report(const Watch *watch, const Habits *habits, const Calendar *calendar, int64_t now,
                  Incidents *out);

#endif
