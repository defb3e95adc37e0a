/* A series and its options, estimated and put into the terms of the exact model. */
#ifndef MIQPTW_SERIES_PROBLEM_H
#define MIQPTW_SERIES_PROBLEM_H

#include "esoc/model.h"
#include "series/options.h"
#include "series/series.h"

/* What an earlier call has settled; all zeros if there was none. */
typedef struct Before {
    int64_t n_rows;
    double distance; /* in usual steps, from the series' first row to the problem's */
    double skipped;  /* steps in a gap just before that */
    Bowl bowl;
} Before;

/* A reading is centre + scale * (y + baseline). Arrays have one element for each timed row. */
typedef struct SeriesProblem {
    Timeline timeline;
    EsocOptions options; /* with all but the penalties resolved */
    double centre;
    double scale;
    double unit;      /* of the estimates */
    double drift;     /* of the baseline, per usual step */
    double noise;     /* the threshold's unit as estimated, in the data's units */
    double *y;        /* NaN where missing or beyond ESOC_MAX_READING */
    double *baseline; /* or NULL */
    Variance variance;
    bool non_negative; /* the readings are, and seasons or scaling could take results below zero */
    double quantum;
    int n_readings; /* that the estimates had to go by */
    Before before;
    const Ahead *ahead; /* if it looks ahead */
} SeriesProblem;

/* Fails if the options do not suit the series. series_problem() does this too. */
void esoc_check_options(Host *host, const Series *series, const EsocOptions *options);

/* The series must be sorted. */
SeriesProblem series_problem(Host *host, const Series *series, const EsocOptions *given,
                             bool looks_ahead);
void series_problem_free(Host *host, const SeriesProblem *problem);

/* Fills y from the values and the baseline. */
void problem_scale_rows(Host *host, SeriesProblem *problem, const double *values);

/* From the estimates' unit to the model's. */
static inline double problem_per_unit(const SeriesProblem *problem)
{
    return lesser(problem->unit / problem->scale, 1e150);
}

/* The part of a row's baseline that is no season. */
static inline double problem_drift_at(const SeriesProblem *problem, int t)
{
    return problem->drift != 0 ? problem->drift * (problem->before.distance +
                                                   timeline_distance(&problem->timeline, 0, t))
                               : 0;
}

static inline double scaled_reading(const SeriesProblem *problem, double value)
{
    return (value / 2 - problem->centre / 2) * (2 / problem->scale);
}

static inline double problem_baseline_at(const SeriesProblem *problem, int t)
{
    return problem->baseline ? problem->baseline[t] : 0;
}

/* As y[t], but also for a reading that the fit has left out. */
static inline double reading_less_baseline(const SeriesProblem *problem, double value, int t)
{
    return scaled_reading(problem, value) - problem_baseline_at(problem, t);
}

static inline double unscaled_reading(const SeriesProblem *problem, double y)
{
    return problem->centre + problem->scale * y;
}

#endif
