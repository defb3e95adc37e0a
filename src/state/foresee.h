/* What fixed estimates say of later rows. */
#ifndef MIQPTW_STATE_FORESEE_H
#define MIQPTW_STATE_FORESEE_H

#include "state/state.h"

/* Fills in the problem's baseline, and its rows' variance and dips. */
void foresee_rows(Host *host, const Learnt *learnt, const Series *rows, SeriesProblem *problem);
float *wander_of_rows(Host *host, const Learnt *learnt, const Position *position,
                      const SeriesProblem *problem);

#endif
