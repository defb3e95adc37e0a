/* Readings that stop for far longer than is usual. */
#ifndef MIQPTW_EVENTS_SILENCE_H
#define MIQPTW_EVENTS_SILENCE_H

#include "estimate/time/closures.h"
#include "estimate/time/skips.h"
#include "events/event.h"

/* The clock that closures follow, and the times at which the caller expects no readings. */
typedef struct Calendar {
    const Zone *zone;
    Skips skips;
} Calendar;

typedef struct SilenceHabits {
    double step;     /* in microseconds; 0 without times */
    double shortest; /* that is reported, in steps outside the closures */
    Closures closures;
} SilenceHabits;

/* marks[count] are those of the readings. */
SilenceHabits silence_learn(Host *host, const Mark *marks, int count, bool has_times,
                            const Calendar *calendar);

/* How many times over the silence between two marks is long enough to report. */
double silence_excess(Host *host, const SilenceHabits *habits, const Calendar *calendar, Mark from,
                      Mark to);

/* Adds an incident if nothing was read between the two for too long. */
void silence_report(const SilenceHabits *habits, const Calendar *calendar, Mark from, Mark to,
                    double expected, bool lasts, Incidents *out);

#endif
