/* Everything that is estimated before the exact solve, and the model that it leads to. */
#ifndef MIQPTW_ESOC_PREPARE_H
#define MIQPTW_ESOC_PREPARE_H

#include "esoc/model.h"
#include "esoc/options.h"
#include "esoc/series.h"

#define SPARE_PER_ROW 3

/* A reading is centre + scale * (y + baseline). Arrays have one element for each timed row. */
typedef struct Prepared {
    Timeline timeline;
    EsocOptions options; /* with all but the penalties resolved */
    double centre;
    double scale;
    double noise;     /* as estimated, in the data's units */
    double *y;        /* NaN where missing or beyond ESOC_MAX_READING */
    double *baseline; /* or NULL */
    float *variance;  /* or NULL */
    float *looseness; /* room for the model's, or NULL if there are no gaps */
} Prepared;

/* Fails if the options do not suit the series. esoc_prepare() does this too. */
void esoc_check_options(Host *host, const Series *series, const EsocOptions *options);

/*
 * The series must be sorted. Seasons and drift are learnt from its first n_known rows alone. It may
 * write to spare[SPARE_PER_ROW * n].
 */
Prepared esoc_prepare(Host *host, const Series *series, const EsocOptions *given, int n_known,
                      double *spare);

void esoc_prepared_free(Host *host, Prepared *prepared);

/*
 * Also resolves the noise and the penalties in `options`, a copy of the prepared ones. The model's
 * row_lambda is the caller's to free.
 */
EsocModel esoc_model_of(Host *host, const Prepared *prepared, EsocOptions *options);

static inline double scaled_reading(const Prepared *prepared, double value)
{
    return (value / 2 - prepared->centre / 2) * (2 / prepared->scale);
}

static inline double unscaled_reading(const Prepared *prepared, double y)
{
    return prepared->centre + prepared->scale * y;
}

#endif
