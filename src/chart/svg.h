/* A chart as an SVG document. */
#ifndef MIQPTW_CHART_SVG_H
#define MIQPTW_CHART_SVG_H

#include "chart/chart.h"
#include "chart/text.h"

Text chart_svg(Host *host, const Chart *chart);

#endif
