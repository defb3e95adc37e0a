/* Options chosen by search. Those that are given stay as they are. The series must be sorted. */
#ifndef MIQPTW_SERIES_TUNE_H
#define MIQPTW_SERIES_TUNE_H

#include "series/options.h"
#include "series/series.h"

/* Neither search accepts flags on this share of the rows or more, if it can help it. */
#define MOST_FLAGGED_SHARE 0.1

/* For the least mean absolute error of each row's forecast from the rows before it. */
EsocOptions esoc_tune_for_forecasts(Host *host, const Series *series, const EsocOptions *given);

/* The paper's grid of beta and lambda, by its mean squared error. */
EsocOptions esoc_tune_as_paper(Host *host, const Series *series, const EsocOptions *given);

/* What a search compares: first how far the flags exceed their share, and then the error. */
typedef struct Merit {
    double excess;
    double error;
} Merit;

static inline Merit merit_of(double error, int n_flagged, int n_readings)
{
    double share = (double)n_flagged / (n_readings > 0 ? n_readings : 1);

    return (Merit){share < MOST_FLAGGED_SHARE ? 0 : share, error};
}

/* Rounding must not decide, or scaling the data could change the choice. */
static inline bool is_better(Merit a, Merit b)
{
    return a.excess != b.excess ? a.excess < b.excess : a.error < b.error * (1 - 1e-9);
}

#endif
