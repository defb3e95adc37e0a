/* How far a forecast may be off, going by the errors of its back-test. */
#ifndef MIQPTW_FORECAST_INTERVALS_H
#define MIQPTW_FORECAST_INTERVALS_H

#include "forecast/input.h"

/* Returns reaches[horizon], infinite if too little was tested. tested[n_origins][n_steps]. */
double *intervals_of(Host *host, const BlendInput *input, const BackTest *test,
                     const double *tested);

#endif
