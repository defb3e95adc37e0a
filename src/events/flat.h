/* A reading that had always varied, and stops. */
#ifndef MIQPTW_EVENTS_FLAT_H
#define MIQPTW_EVENTS_FLAT_H

#include "events/event.h"

/* What has happened this often is the series' habit. */
#define HABITUAL 3

/* Of equal readings. */
typedef struct Run {
    int64_t first_n;
    int64_t length;
    double value;
} Run;

typedef struct FlatHabits {
    Run longest[HABITUAL]; /* in descending order */
} FlatHabits;

typedef struct FlatWatch {
    Mark first;
    int64_t length;
    int64_t n_moves; /* before the run */
    double value;
    double expected;
} FlatWatch;

void flat_learn(FlatHabits *habits, Run run);

void flat_see(FlatWatch *watch, const FlatHabits *habits, Mark previous, const Sighting *row,
              Incidents *out);
void flat_report(const FlatWatch *watch, const FlatHabits *habits, Mark latest, bool lasts,
                 Incidents *out);

#endif
