/*
 * The state of the dynamic program, shared by its two ways of taking a row.
 *
 * The least cost of the rows so far is the lower envelope of one parabola for each choice of their
 * kinds. With shifts and mu2 = 0 the cost is capped: a candidate dearer than the best one plus a
 * shift can be swapped for just that. Few candidates then survive, and a shortlist that compares
 * each with the best is quickest. Otherwise the exact envelope is kept.
 */
#ifndef MIQPTW_ESOC_SEARCH_H
#define MIQPTW_ESOC_SEARCH_H

#include "core/envelope.h"
#include "esoc/history.h"

#define SHORTLIST_LENGTH 24

typedef struct Candidate {
    Past past;
    int32_t event;
} Candidate;

typedef struct Search {
    Host *host;
    const EsocModel *model;
    double shift_penalty;
    double cap;       /* no candidate worth keeping costs this much more than the best */
    double tolerance; /* costs this close are a tie, which the earlier candidate wins */
    double low;       /* every optimal level lies in [low, high] */
    double high;
    const float *steepest; /* [n] at least the curvature of any future of each row */

    History history;
    Candidate best; /* costs are relative to this one's */
    double *forecasts;

    Candidate shortlist[2 * SHORTLIST_LENGTH + 1];
    int n_shortlisted; /* 0 while the envelope is in use */
    Envelope envelope;
    Envelope kept;
    Envelope flagged;
    EnvelopeScratch scratch;
    int64_t total_pieces;
} Search;

/*
 * The squared distance from its mean beyond which a candidate cannot be optimal under the cap. At
 * an optimum the future pulls on the level as hard as the past does, which costs it too.
 */
static inline double squared_reach(const Search *search, Past past, double steepest)
{
    double ratio = steepest * past.variance;

    return (search->cap - past.cost) * past.variance * (ratio / (1 + ratio));
}

/* Each takes rows from t on, until the other should take over, and returns the next row. */
int search_by_shortlist(Search *search, int t);
int search_by_envelope(Search *search, int t);

#endif
