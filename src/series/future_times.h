/* The times at which a series' next rows are due. */
#ifndef MIQPTW_SERIES_FUTURE_TIMES_H
#define MIQPTW_SERIES_FUTURE_TIMES_H

#include "estimate/time/timeline.h"

/* Fills future[count], unless they run past END_OF_TIME. The timeline must have times. */
bool future_times(Host *host, const Timeline *timeline, const Zone *zone, int64_t *future,
                  int count);

#endif
