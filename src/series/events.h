/* The incidents of a fitted series. */
#ifndef MIQPTW_SERIES_EVENTS_H
#define MIQPTW_SERIES_EVENTS_H

#include "events/report.h"
#include "events/watch.h"
#include "series/fit.h"

/* The fit and its options must outlive the result. */
Sightings sightings_of(Host *host, const EsocFit *fit);

Wanted wanted_by(const EsocFit *fit);

/* In order of their first rows. */
Incidents esoc_find_events(Host *host, const EsocFit *fit);

#endif
