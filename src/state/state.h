/*
 * What is remembered of a series: the estimates, which are large and stay, and where the solve
 * stands.
 */
#ifndef MIQPTW_STATE_STATE_H
#define MIQPTW_STATE_STATE_H

#include "series/fit.h"
#include "state/jobs.h"
#include "state/learnt.h"

#define RECENT_ROWS 8

/* The verdicts up to here are final. */
typedef struct Position {
    Mark last; /* of those rows */
    Bowl bowl;
    int n_recent;
    double recent[RECENT_ROWS]; /* the last readings before it, in the model's units */
    Watch watch;
    JobPositions jobs;
    bool has_hindsight;  /* as it looks for stretches */
    Hindsight hindsight; /* its trail is measured from the level of the bowl */
} Position;

/* The result of learning or of going on. It points into the series that was given. */
typedef struct Judged {
    EsocFit fit;
    Position position;
    Incidents incidents; /* that these rows have ended, or that may still change */
} Judged;

/*
 * Moves the position past the fit's settled rows, and finds the incidents. Nothing more was
 * read before `now`.
 */
void state_settle(Host *host, const Habits *habits, int64_t now, Judged *judged);

#endif
