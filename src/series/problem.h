/* A series and its options, estimated and put into the terms of the exact model. */
#ifndef MIQPTW_SERIES_PROBLEM_H
#define MIQPTW_SERIES_PROBLEM_H

#include "esoc/model.h"
#include "series/options.h"
#include "series/series.h"

/* A reading is centre + scale * (y + baseline). Arrays have one element for each timed row. */
typedef struct SeriesProblem {
    Timeline timeline;
    EsocOptions options; /* with all but the penalties resolved */
    double centre;
    double scale;
    double noise;     /* the threshold's unit as estimated, in the data's units */
    double *y;        /* NaN where missing or beyond ESOC_MAX_READING */
    double *baseline; /* or NULL */
    Variance variance;
    bool non_negative; /* the readings are, and seasons or scaling could take results below zero */
} SeriesProblem;

/* Fails if the options do not suit the series. series_problem() does this too. */
void esoc_check_options(Host *host, const Series *series, const EsocOptions *options);

/* The series must be sorted. The estimates come from its first n_known rows alone. */
SeriesProblem series_problem(Host *host, const Series *series, const EsocOptions *given,
                             int n_known);
void series_problem_free(Host *host, const SeriesProblem *problem);

static inline double scaled_reading(const SeriesProblem *problem, double value)
{
    return (value / 2 - problem->centre / 2) * (2 / problem->scale);
}

static inline double unscaled_reading(const SeriesProblem *problem, double y)
{
    return problem->centre + problem->scale * y;
}

#endif
