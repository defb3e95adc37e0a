/* A chart's readings in one line of text, with one character for each run of rows. */
#ifndef MIQPTW_CHART_SPARKLINE_H
#define MIQPTW_CHART_SPARKLINE_H

#include "chart/chart.h"
#include "chart/text.h"

Text chart_sparkline(Host *host, const Chart *chart, int most_characters);

#endif
