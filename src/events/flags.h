/* Outliers and shifts as incidents. */
#ifndef MIQPTW_EVENTS_FLAGS_H
#define MIQPTW_EVENTS_FLAGS_H

#include "events/event.h"

/* Flags with no more ordinary rows between them than this are one incident. */
#define ROWS_WITHIN_AN_INCIDENT 2
/* A shift grows more severe as it lasts, up to this many rows. */
#define SEVERE_ROWS 100

/* An incident whose first row is 0 is none. */
typedef struct FlagWatch {
    Incident burst;     /* of outliers */
    Incident step;      /* the latest shift, which lasts until the next */
    Incident excursion; /* the same as an outlier, while it may yet be undone */
    Incident earlier;   /* the shift before, which goes on if that happens */
    double level;       /* of the latest row, without the baseline */
    double level_before;
    double farthest; /* from that, since the shift */
} FlagWatch;

/* A shift that is undone within `soon` rows is an outlier. `previous` is the reading before. */
void flags_see(FlagWatch *watch, int soon, Mark previous, const Sighting *row, Incidents *out);
void flags_report(const FlagWatch *watch, Mark latest, Incidents *out);

#endif
