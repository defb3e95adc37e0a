/* A rectangle of pixels, and the positions and values that it spans. */
#ifndef MIQPTW_CHART_PANEL_H
#define MIQPTW_CHART_PANEL_H

#include "chart/extent.h"

typedef struct Panel {
    double left;
    double right;
    double top;
    double bottom;
    Extent across;
    Extent up;
} Panel;

/* What lies beyond the panel is pinned to its edge. */
static inline double panel_x(const Panel *panel, double position)
{
    return panel->left + (panel->right - panel->left) * extent_share(panel->across, position);
}

static inline double panel_y(const Panel *panel, double value)
{
    return panel->bottom - (panel->bottom - panel->top) * extent_share(panel->up, value);
}

#endif
