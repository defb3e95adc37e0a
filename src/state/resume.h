/* Later rows under fixed estimates. The result is the exact optimum, given the settled verdicts. */
#ifndef MIQPTW_STATE_RESUME_H
#define MIQPTW_STATE_RESUME_H

#include "state/state.h"

/* The rows are sorted, and follow the position. See state_learn() for the other arguments. */
Judged state_resume(Host *host, const Learnt *learnt, const Position *position, const Series *rows,
                    int n_settled, int64_t now);

#endif
