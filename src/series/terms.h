/* From options in the data's units to the model's terms. */
#ifndef MIQPTW_SERIES_TERMS_H
#define MIQPTW_SERIES_TERMS_H

#include "series/problem.h"

typedef struct Terms {
    EsocOptions options; /* with the noise and the penalties resolved too */
    EsocModel model;
    double scale; /* of the problem */
} Terms;

/* `options` are the problem's, perhaps with other numbers. */
Terms terms_of(Host *host, const SeriesProblem *problem, const EsocOptions *options);

/* Lets the level gain that much more variance at row t, in units of the threshold's noise there. */
void terms_loosen(Host *host, Terms *terms, int t, double variance);

void terms_free(Host *host, const Terms *terms);

#endif
