/* Outliers and shifts as incidents. */
#ifndef MIQPTW_EVENTS_FLAGS_H
#define MIQPTW_EVENTS_FLAGS_H

#include "events/event.h"

/* Flags with no more ordinary rows between them than this are one incident. */
#define ROWS_WITHIN_AN_INCIDENT 2
/* A shift grows more severe as it lasts, up to this many rows. */
#define SEVERE_ROWS 100
/* Of an incident's height: within this the level is back where it was. */
#define UNDONE_SHARE 0.3

/* An incident whose first row is 0 is none. Levels and readings are without the baseline. */
typedef struct FlagWatch {
    Incident burst; /* of outliers */
    Incident step;  /* the latest shift, which lasts until the level is back or the next comes */
    Incident excursion; /* the same as an outlier, while it may yet be undone */
    Incident earlier;   /* the shift before, which goes on if that happens */
    double level;       /* of the latest row */
    double level_before;
    double farthest; /* from that, since the shift */

    double reading;      /* the latest, cleaned */
    double recent;       /* a mean of the last few */
    double usual;        /* a mean of the level over several times `soon` rows */
    double usual_before; /* the shift */
} FlagWatch;

/* What the other watchers know at a row. */
typedef struct FlagContext {
    int soon;       /* a shift that is undone within so many rows is an outlier */
    Mark previous;  /* reading */
    bool ends_ramp; /* the level is where it was before the latest ramp */
} FlagContext;

void flags_see(FlagWatch *watch, FlagContext context, const Sighting *row, Incidents *out);
void flags_report(const FlagWatch *watch, Mark latest, Incidents *out);

#endif
