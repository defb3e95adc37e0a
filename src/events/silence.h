/* Readings that stop for far longer than is usual. */
#ifndef MIQPTW_EVENTS_SILENCE_H
#define MIQPTW_EVENTS_SILENCE_H

#include "estimate/time/closures.h"
#include "events/event.h"

typedef struct SilenceHabits {
    double step;     /* in microseconds; 0 without times */
    double shortest; /* that is reported, in steps outside the closures */
    Closures closures;
} SilenceHabits;

/* marks[count] are those of the readings. */
SilenceHabits silence_learn(Host *host, const Mark *marks, int count, bool has_times,
                            const Zone *zone);

/* Adds an incident if nothing was read between the two for too long. */
void silence_report(const SilenceHabits *habits, const Zone *zone, Mark from, Mark to,
                    double expected, bool lasts, Incidents *out);

#endif
