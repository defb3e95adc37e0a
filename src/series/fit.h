/* Outliers, shifts and smoothed values of one series: estimates first, then the exact solve. */
#ifndef MIQPTW_SERIES_FIT_H
#define MIQPTW_SERIES_FIT_H

#include "esoc/smooth.h"
#include "series/bridges.h"

typedef struct EsocFit {
    Series series;
    EsocOptions options; /* every choice, resolved */
    double objective;
    int n_outliers;
    int n_shifts;

    /* For esoc_point(). */
    int n_fitted;
    SeriesProblem problem;
    uint8_t *kinds;        /* as reported */
    uint8_t *solved_kinds; /* whatever the caller wants to hear of */
    Smoothing smoothing;
    Limits limits;
    int n_settled; /* fewer than were asked for, if a trouble among them is not yet over */
    Bowl settled;  /* the cost of those rows, as they were judged */
} EsocFit;

/* One row of the result. A number that the row does not have is NaN. */
typedef struct EsocPoint {
    bool judged; /* whether is_outlier and is_shift mean anything */
    bool is_outlier;
    bool is_shift;
    double smoothed;
    double cleaned;
    double score;
    double lower_bound;
    double upper_bound;
} EsocPoint;

/* The series must be sorted, and its arrays must outlive the fit. */
EsocFit esoc_fit_series(Host *host, const Series *series, const EsocOptions *options);

/* The same, with what it takes to go on after the first n_settled rows. */
EsocFit esoc_fit_ahead(Host *host, const Series *series, const EsocOptions *options, int n_settled);

/*
 * Solves fit->problem, and fills in the rest. Returns false if `may_give_up` and a slope proves too
 * costly; the problem is then as it was. `hindsight` is NULL if no rows came before.
 */
bool esoc_solve_fit(Host *host, EsocFit *fit, const Hindsight *hindsight, bool may_give_up,
                    int n_settled);

void esoc_fit_free(Host *host, EsocFit *fit);

EsocPoint esoc_point(const EsocFit *fit, int t);

#endif
