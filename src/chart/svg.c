#include "chart/svg.h"

#include <string.h>

#include "chart/markers.h"

#define TIME_STEPS 7
#define TITLE_Y 22
#define LEGEND_Y 42

#define VALUE_COLOUR "#1d4ed8"
#define CROWDED_VALUE_COLOUR "#93b4f5"
#define SMOOTHED_COLOUR "#6b7280"
#define BAND_COLOUR "#eaecf0"
#define FORECAST_COLOUR "#047857"
#define FORECAST_BAND_COLOUR "#c6f0dc"
#define GRID_COLOUR "#dfe2e7"

static void draw_axes(Text *out, const Chart *chart, const Panel *panel, const Ticks *up)
{
    Ticks across = chart->has_times ? time_ticks(panel->across, TIME_STEPS)
                                    : number_ticks(panel->across, TIME_STEPS, 1);

    for (int k = 0; k < up->count; k++) {
        double y = panel_y(panel, up->places[k]);

        text_add(out,
                 "<path d=\"M%.0f %.1fH%.0f\" stroke=\"" GRID_COLOUR "\"/>"
                 "<text x=\"%.0f\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
                 panel->left, y, panel->right, panel->left - 8, y + 4, up->labels[k].text);
    }
    for (int k = 0; chart->readings.count + chart->forecast.count > 0 && k < across.count; k++) {
        double x = panel_x(panel, across.places[k]);

        text_add(out,
                 "<path d=\"M%.1f %.0fV%.0f\" stroke=\"" GRID_COLOUR "\"/>"
                 "<text x=\"%.1f\" y=\"%.0f\" text-anchor=\"middle\">%s</text>\n",
                 x, panel->top, panel->bottom + 4, x, panel->bottom + 17, across.labels[k].text);
    }
}

static void draw_line(Text *out, const Trace *trace, TraceLine line, const char *name,
                      const char *colour)
{
    text_add(out,
             "<path class=\"%s\" fill=\"none\" stroke=\"%s\" stroke-linejoin=\"round\" "
             "stroke-linecap=\"round\" d=\"",
             name, colour);
    trace_add_line(out, trace, line);
    text_add(out, "\"/>\n");
}

/* The outline keeps a band of one reading in sight. */
static void draw_band(Text *out, const Trace *trace, const char *name, const char *colour)
{
    text_add(out, "<path class=\"%s\" fill=\"%s\" stroke=\"%s\" stroke-linejoin=\"round\" d=\"",
             name, colour, colour);
    trace_add_band(out, trace);
    text_add(out, "\"/>\n");
}

static const char *value_colour(const ChartLayout *layout)
{
    return layout->is_crowded ? CROWDED_VALUE_COLOUR : VALUE_COLOUR;
}

/* From the back to the front, so that only the flags and an average lie over the values. */
static void draw_strip(Text *out, const Chart *chart, const ChartLayout *layout, const Strip *strip,
                       bool *drawn)
{
    if (layout->shows_smoothed)
        draw_band(out, &strip->trace, "band", BAND_COLOUR);
    draw_axes(out, chart, &strip->panel, &layout->value_ticks);
    if (strip->forecast.count > 0) {
        draw_band(out, &strip->forecast, "forecast-band", FORECAST_BAND_COLOUR);
        draw_line(out, &strip->forecast, LINE_VALUES, "forecast", FORECAST_COLOUR);
    }
    draw_events(out, chart, &strip->panel, drawn);
    if (layout->shows_smoothed)
        draw_line(out, &strip->trace, LINE_SMOOTHED, "smoothed", SMOOTHED_COLOUR);
    draw_line(out, &strip->trace, LINE_VALUES, "values", value_colour(layout));
    if (layout->is_crowded)
        draw_line(out, &strip->trace, LINE_AVERAGE, "average", VALUE_COLOUR);
    draw_flags(out, chart, strip, drawn);
}

/* Moves *x on to the next entry's place. */
static void draw_key(Text *out, double *x, const char *name, const char *colour, int thickness)
{
    text_add(out,
             "<path d=\"M%.0f %dh10\" stroke=\"%s\" stroke-width=\"%d\"/>"
             "<text class=\"key\" x=\"%.0f\" y=\"%d\">%s</text>\n",
             *x, LEGEND_Y - 4, colour, thickness, *x + 14, LEGEND_Y, name);
    *x += 24 + LABEL_PIXELS * (double)strlen(name);
}

static void draw_heading(Text *out, const Chart *chart, const ChartLayout *layout,
                         const bool *drawn)
{
    const Panel *panel = &layout->strips[0].panel;
    double x = panel->left;

    if (chart->title) {
        text_add(out, "<text x=\"%.0f\" y=\"%d\" font-size=\"15\" fill=\"#111827\">", x, TITLE_Y);
        text_add_escaped(out, chart->title, chart->is_utf8);
        text_add(out, "</text>\n");
    }
    draw_key(out, &x, "values", value_colour(layout), 2);
    if (layout->is_crowded)
        draw_key(out, &x, "their average", VALUE_COLOUR, 2);
    if (layout->shows_smoothed) {
        draw_key(out, &x, "smoothed", SMOOTHED_COLOUR, 2);
        draw_key(out, &x, "ordinary range", BAND_COLOUR, 10);
    }
    if (chart->forecast.count > 0)
        draw_key(out, &x, "forecast", FORECAST_COLOUR, 2);
    for (int shade = 0; shade < SHADES; shade++)
        if (drawn[shade])
            draw_key(out, &x, shade_styles[shade].kind, shade_styles[shade].colour, 10);
    if (chart->has_times)
        text_add(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">UTC</text>\n", CHART_WIDTH - 8,
                 layout->height - 2);
}

Text chart_svg(Host *host, const Chart *chart)
{
    ChartLayout layout = chart_layout(host, chart);
    Text out = text_create(host);
    bool drawn[SHADES] = {false};

    text_add(&out,
             "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
             "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"11\" "
             "fill=\"#374151\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
             CHART_WIDTH, layout.height, CHART_WIDTH, layout.height);
    for (int k = 0; k < layout.n_strips; k++)
        draw_strip(&out, chart, &layout, &layout.strips[k], drawn);
    draw_heading(&out, chart, &layout, drawn);
    text_add(&out, "</svg>");
    return out;
}
