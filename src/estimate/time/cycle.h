/* A season, and where in it each row falls. */
#ifndef MIQPTW_ESTIMATE_CYCLE_H
#define MIQPTW_ESTIMATE_CYCLE_H

#include "estimate/time/readings.h"

#define MAX_SEASONS 8
/* Bins are counted this far at most, to either side, so that no difference overflows. */
#define FARTHEST_BIN INT64_C(4000000000000000000)
/* A century. */
#define LONGEST_SEASON (100 * YEAR_MICROSECONDS)

typedef struct Season {
    double length; /* in microseconds if by_time, and otherwise in rows */
    bool by_time;
    int months; /* if it follows the calendar's; the length is then their average */
} Season;

typedef struct Seasons {
    bool chosen; /* by the caller, be it only as "auto" */
    bool automatic;
    int count;
    Season list[MAX_SEASONS];
} Seasons;

static inline bool season_is(Season season, double microseconds)
{
    return season.by_time && season.length == microseconds;
}

/* How many rows a season usually spans. */
static inline double season_rows(const Timeline *timeline, Season season)
{
    return season.by_time ? season.length / timeline->step : season.length;
}

/* A season cut into bins of about one row each. */
typedef struct Cycle {
    Season season;
    int n_bins;    /* 0 if the readings cannot show the season */
    double origin; /* in bins; it puts the rows in the middle of theirs, clear of jitter */
} Cycle;

Cycle cycle_of(const Readings *readings, Season season);

/* The same with periods that begin so many bins later. */
static inline Cycle cycle_delayed(Cycle cycle, int n_bins)
{
    cycle.origin += n_bins;
    return cycle;
}

/* Counts bins through all periods. `when` is a local time, or a row's number. */
int64_t cycle_bin(const Cycle *cycle, int64_t when);

/* The rows of a series in a table of periods by bins. */
typedef struct Layout {
    Cycle cycle;
    int n_periods;    /* those with a row; 0 if they are too sparse to be laid out */
    int64_t *periods; /* [n_periods] their numbers, ascending */
    int32_t *cells;   /* [n] each row's index in the table */
} Layout;

Layout layout_of(Host *host, const Readings *readings, Cycle cycle);
void layout_free(Host *host, const Layout *layout);

#endif
