#include "chart/markers.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* So that an event of one reading can be seen. */
#define LEAST_SHADE_PIXELS 5
#define CAP_PIXELS 4
#define PINNED_LABEL_PIXELS (9 * LABEL_PIXELS)

const ShadeStyle shade_styles[SHADES] = {
    [SHADE_OUTLIER] = {"outlier", "#dc2626"}, [SHADE_SHIFT] = {"shift", "#d97706"},
    [SHADE_RAMP] = {"ramp", "#9333ea"},       [SHADE_FLAT] = {"flat", "#0891b2"},
    [SHADE_SCATTER] = {"scatter", "#a3a300"}, [SHADE_SILENCE] = {"silence", "#52525b"},
    [SHADE_OTHER] = {"other", "#db2777"},
};

static Shade shade_of(const char *kind)
{
    Shade shade = 0;

    while (shade < SHADE_OTHER && strcmp(kind, shade_styles[shade].kind) != 0)
        shade++;
    return shade;
}

static Label position_label(const Chart *chart, int64_t position)
{
    Label label;

    if (chart->has_times)
        return time_label(position);
    snprintf(label.text, sizeof(label.text), "row %" PRId64, position);
    return label;
}

/* A pale area for the values to show through, under a cap in the full colour. */
static void draw_shade(Text *out, const Chart *chart, const Panel *panel, const ChartEvent *event,
                       Shade shade)
{
    double start = panel_x(panel, (double)event->first);
    double end = panel_x(panel, (double)event->last);
    double width = greater(end - start, LEAST_SHADE_PIXELS);
    double x = (start + end - width) / 2;

    text_add(out, "<g class=\"event %s\" fill=\"%s\"><title>", shade_styles[shade].kind,
             shade_styles[shade].colour);
    text_add_escaped(out, event->kind, chart->is_utf8);
    text_add(out, ": %s", position_label(chart, event->first).text);
    if (event->last > event->first)
        text_add(out, " to %s", position_label(chart, event->last).text);
    text_add(
        out,
        "</title><rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"%.0f\" "
        "fill-opacity=\"0.2\"/><rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"%d\"/></g>\n",
        x, panel->top, width, panel->bottom - panel->top, x, panel->top - CAP_PIXELS, width,
        CAP_PIXELS);
}

void draw_events(Text *out, const Chart *chart, const Panel *panel, bool *drawn)
{
    for (int k = 0; k < chart->n_events; k++) {
        ChartEvent event = chart->events[k];
        Shade shade = shade_of(event.kind);

        host_step(out->host, k);
        /* A shift lasts, but its shade would cover all that follows it. */
        if (shade == SHADE_SHIFT || event.last < event.first)
            event.last = event.first;
        if ((double)event.last < panel->across.low || (double)event.first > panel->across.high)
            continue;
        draw_shade(out, chart, panel, &event, shade);
        drawn[shade] = true;
    }
}

static void draw_shift(Text *out, const Chart *chart, const Panel *panel, const ChartPoint *point)
{
    double x = panel_x(panel, (double)point->position);

    text_add(out,
             "<line class=\"shift\" x1=\"%.1f\" x2=\"%.1f\" y1=\"%.0f\" y2=\"%.0f\" stroke=\"%s\" "
             "stroke-width=\"1.5\" stroke-dasharray=\"5 3\"><title>%s: %s</title></line>\n",
             x, x, panel->top, panel->bottom, shade_styles[SHADE_SHIFT].colour,
             position_label(chart, point->position).text, number_label(point->value, 6).text);
}

/* The axis cannot say how large a pinned outlier is, so a label does, from *free_x on. */
static void draw_outlier(Text *out, const Chart *chart, const Panel *panel, const ChartPoint *point,
                         double *free_x)
{
    const char *colour = shade_styles[SHADE_OUTLIER].colour;
    double x = panel_x(panel, (double)point->position);
    double y = isnan(point->value) ? panel->top : panel_y(panel, point->value);
    bool is_above = point->value > panel->up.high;

    text_add(out,
             "<circle class=\"outlier\" cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\" fill=\"%s\">"
             "<title>%s: %s</title></circle>\n",
             x, y, colour, position_label(chart, point->position).text,
             number_label(point->value, 6).text);
    if ((is_above || point->value < panel->up.low) && x >= *free_x) {
        *free_x = x + PINNED_LABEL_PIXELS;
        text_add(out, "<text x=\"%.1f\" y=\"%.1f\" fill=\"%s\">%s</text>\n", x + 6,
                 y + (is_above ? 10 : -4), colour, number_label(point->value, 3).text);
    }
}

void draw_flags(Text *out, const Chart *chart, const Strip *strip, bool *drawn)
{
    double free_x = 0;

    for (int k = 0; k < strip->readings.count; k++) {
        const ChartPoint *point = &strip->readings.items[k];

        host_step(out->host, k);
        if (point->is_outlier) {
            draw_outlier(out, chart, &strip->panel, point, &free_x);
            drawn[SHADE_OUTLIER] = true;
        } else if (point->is_shift && !chart->events) {
            draw_shift(out, chart, &strip->panel, point);
            drawn[SHADE_SHIFT] = true;
        }
    }
}
