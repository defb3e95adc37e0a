/* From what each watcher saw to one row for each incident that the caller wants. */
#ifndef MIQPTW_EVENTS_REPORT_H
#define MIQPTW_EVENTS_REPORT_H

#include "events/event.h"

typedef struct Wanted {
    unsigned kinds; /* a bit for each EventKind */
    int direction;  /* the sign of the changes; 0 for both */
    double min_change;
    double min_ratio;  /* of the change to what was expected */
    bool non_negative; /* as the readings are */
} Wanted;

/* Sorts the list by first row, drops what is not wanted, and joins what is one incident. */
void incidents_tidy(Incidents *list, Wanted wanted);

#endif
