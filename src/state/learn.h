/* A whole fit, and what later rows need from it. */
#ifndef MIQPTW_STATE_LEARN_H
#define MIQPTW_STATE_LEARN_H

#include "state/state.h"

/* The series must be sorted. At most n_settled rows become final, and nothing more was read before
 * `now`. */
Judged state_learn(Host *host, const Series *series, const EsocOptions *options, int n_settled,
                   int64_t now, Learnt *learnt);

#endif
