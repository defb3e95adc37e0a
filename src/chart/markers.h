/* What points out a chart's incidents: shades for events, and signs for flagged readings. */
#ifndef MIQPTW_CHART_MARKERS_H
#define MIQPTW_CHART_MARKERS_H

#include "chart/layout.h"

/* The last kind stands for any that the extension does not know. */
typedef enum Shade {
    SHADE_OUTLIER,
    SHADE_SHIFT,
    SHADE_RAMP,
    SHADE_FLAT,
    SHADE_SCATTER,
    SHADE_SILENCE,
    SHADE_OTHER,
    SHADES,
} Shade;

typedef struct ShadeStyle {
    const char *kind;
    const char *colour;
} ShadeStyle;

extern const ShadeStyle shade_styles[SHADES];

/* Both set drawn[SHADES] for the kinds that they draw. */
void draw_events(Text *out, const Chart *chart, const Panel *panel, bool *drawn);
void draw_flags(Text *out, const Chart *chart, const Strip *strip, bool *drawn);

#endif
