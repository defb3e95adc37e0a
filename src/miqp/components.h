/*
 * Searches a problem's wide components each on its own, and all the narrow ones together. Branch
 * and bound would otherwise multiply their work, or not run because all together are too large.
 */
#ifndef MIQPTW_MIQP_COMPONENTS_H
#define MIQPTW_MIQP_COMPONENTS_H

#include "miqp/race.h"

/* As race_searches(). */
RaceResult search_components(Host *host, const Problem *problem, const MiqpOptions *options,
                             bool *on);

#endif
