/* From a solved fit to what each of its rows shows. esoc_point() is here too. */
#ifndef MIQPTW_SERIES_REPORT_H
#define MIQPTW_SERIES_REPORT_H

#include "series/fit.h"

/* Turns the kinds that the solve chose into those that are reported, and counts them. */
void report_fit(Host *host, const Stretches *stretches, EsocFit *fit);

#endif
