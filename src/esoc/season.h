/* Takes one repeating pattern out of a series, in those stretches where it really repeats. */
#ifndef MIQPTW_ESOC_SEASON_H
#define MIQPTW_ESOC_SEASON_H

#include <stdbool.h>

#include "esoc/options.h"

/* A series while its baseline is found. At all times the readings are rest + baseline. */
typedef struct Decomposition {
    Host *host;
    const Timeline *timeline;
    const double *clock; /* [n] local times, if the timeline has times */
    double *rest;        /* [n]; NaN where missing */
    double *baseline;    /* [n]; NULL until something is taken out */
    double *scatter;     /* [n] the profiles', as in fold.h; zeroed when the baseline is made */
    double slope;        /* the drift in the baseline, per usual step */
    double known_rows;   /* the period of the last season taken out, or 0 */
    int32_t *phases;     /* [n] scratch */
    double resolution;   /* smaller moves are rounding */
} Decomposition;

static inline double *baseline_of(Decomposition *parts)
{
    if (parts->baseline)
        return parts->baseline;
    parts->baseline = HOST_NEW_ZEROED(parts->host, double, parts->timeline->n);
    for (int t = 0; t < parts->timeline->n; t++) {
        parts->scatter[t] = 0;
        host_step(parts->host, t);
    }
    return parts->baseline;
}

/* How many rows a season usually spans. */
static inline double season_rows(const Timeline *timeline, Season season)
{
    return season.by_time ? season.length / timeline->step : season.length;
}

/* Returns whether any of it was used. */
bool season_take_out(Decomposition *parts, Season season);

/* Whether more than spikes repeat somewhere. It changes nothing. */
bool season_has_shape(Decomposition *parts, Season season);

/* Raises the scatter at the phases where it keeps missing. All seasons must have been taken out. */
void season_allow_for_restlessness(Decomposition *parts, Season season);

#endif
