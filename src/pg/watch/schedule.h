/* A watch's job in pg_cron. Jobs are read and changed through SPI, as the current role. */
#ifndef MIQPTW_PG_WATCH_SCHEDULE_H
#define MIQPTW_PG_WATCH_SCHEDULE_H

#include "pg/scan/place.h"

/* The cron expression for that interval. Raises an error if there is none. */
const char *schedule_for(const Interval *every);

/* Raises an error that says how to run `command` unless this database has pg_cron. */
void schedule_require_cron(const char *schedule, const char *command);

void schedule_set(Place place, const char *schedule, const char *command);

/* Returns whether there was one. */
bool schedule_remove(Place place);

/* That of a watch; NULL if the role sees none. */
const char *schedule_of_watch(Place place);

/* A scan's job is the user's own, and is known by the names in its command. */
const char *schedule_of_scan(const char *source, const char *value);

#endif
