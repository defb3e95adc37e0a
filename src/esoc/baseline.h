/* Seasons and drift, which are estimated first and taken out before the exact solve. */
#ifndef MIQPTW_ESOC_BASELINE_H
#define MIQPTW_ESOC_BASELINE_H

#include "esoc/season.h"

/*
 * Moves them from parts->rest to parts->baseline. Changes the options' season and trend to what was
 * used, and returns whether anything was.
 */
bool esoc_take_out_baseline(Decomposition *parts, EsocOptions *options);

#endif
