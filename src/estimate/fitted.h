/* The constants that were fitted to labelled data. docs/benchmarks.md says to which, and how. */
#ifndef MIQPTW_ESTIMATE_FITTED_H
#define MIQPTW_ESTIMATE_FITTED_H

/* The benchmark that fits them again defines this, to make them variables. */
#ifndef FITTED
#define FITTED(name, value) static const double name = value
#endif

/* A move of more deviations than this, with none in between, is no part of the noise. */
FITTED(SEPARATE_MOVE, 6);
/* The log-likelihood that a smooth profile, or a steeper scaling, must gain for each row. */
FITTED(DETAIL_TOLL, 0.02);
/* The same for scaling at all, where the readings come near zero. */
FITTED(SCALING_TOLL, 0.1);
/* A higher level brings more noise with it only if it lasts this many rows. */
FITTED(LASTING_ROWS, 160);
/* The logarithm of the ratio between two parts' noise that is put down to incidents. */
FITTED(NOISE_TOLERANCE, 0.5);
/*
 * With heavy tails the level follows this share of its wander, and leaves the rest to be flagged.
 */
FITTED(WANDER_FOLLOWED, 0.2);
/* The level also follows the readings wherever they move one way for this many rows. */
FITTED(RAMP_ROWS, 6);
/*
 * With heavy tails a flag needs MARGIN_SCALE * largest^MARGIN_POWER deviations, where the largest
 * move counts as LARGEST_EVENT at most. But it never needs more than MARGIN_SCALE times the range
 * of the series' quietest quarter.
 */
FITTED(MARGIN_SCALE, 1.2);
FITTED(MARGIN_POWER, 0.63);
FITTED(LARGEST_EVENT, 250);
/* It also needs this share of the seasons' swing, beside which less would not be seen. */
FITTED(MARGIN_IN_SWINGS, 0.2);

/* A stretch must be this many times the series' record for its length. */
FITTED(BUMP_IN_RECORDS, 2.2);
/* The same for an edge, and for one among the newest readings, which has no other side yet. */
FITTED(EDGE_IN_RECORDS, 1.7);
FITTED(NEWEST_EDGE_IN_RECORDS, 1.2);
/* A step that has lasted the longest length must by then be this many times an edge's limit. */
FITTED(STEP_IN_LIMITS, 1.7);
/* The shortest stretch also needs this share of what a single reading does, margin and all. */
FITTED(STRETCH_IN_REACHES, 0.2);
/* And it needs this share of the seasons' largest contrast at any length. */
FITTED(STRETCH_IN_SWINGS, 0.2);
/* A stretch in a quiet place must still be this many times the record of the whole series. */
FITTED(PLAIN_RECORDS, 1.5);

#endif
