/* The levels, and what each row was expected to be, once the kinds of the rows are fixed. */
#ifndef MIQPTW_ESOC_SMOOTH_H
#define MIQPTW_ESOC_SMOOTH_H

#include "core/host.h"
#include "esoc/model.h"

/* Each array has one element a row, in the model's units. */
typedef struct Smoothing {
    double *level;    /* x_t */
    double *expected; /* the best reading for this row, given all the others */
    double *reach;    /* how far from that keeping the row costs as much as flagging it */
    double *cleaned;  /* u_t; may be the model's own y, which is then overwritten */
} Smoothing;

/* Both return the objective. The second is for a model with a slope. */
double esoc_smooth(Host *host, const EsocModel *model, const uint8_t *kinds, Smoothing out);
double slope_smooth(Host *host, const EsocModel *model, const uint8_t *kinds, Smoothing out);

#endif
