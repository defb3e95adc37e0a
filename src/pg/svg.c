/* esoc_svg(). Lines are thinned to their extremes in each column of pixels; every flag is drawn. */
#include "pg/ticks.h"

#include <float.h>

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#define WIDTH 960
#define HEIGHT 360
#define TOP 44
#define BOTTOM (HEIGHT - 32)
#define RIGHT (WIDTH - 56)
#define LABEL_PIXELS 7
/* Outliers stretch the axis by at most this many times the rest; further ones are pinned. */
#define MOST_STRETCH 4
/* Lines break at a hole that is this many times the mean spacing, and a few pixels. */
#define LONGEST_HOLE 10

#define VALUE_COLOUR "#6b7280"
#define SMOOTHED_COLOUR "#1d4ed8"
#define BAND_COLOUR "#dbeafe"
#define OUTLIER_COLOUR "#dc2626"
#define SHIFT_COLOUR "#d97706"

/* The marks within one pixel's width. */
typedef struct Column {
    double x;
    bool after_hole;
    Extent value;
    Extent smoothed;
    Extent band;
    bool value_falls;
    bool smoothed_falls;
} Column;

typedef struct Drawing {
    StringInfoData out;
    Chart chart;
    Extent across;
    Extent up;
    double left;
    double last_label; /* where a pinned outlier's value was last written */
    Column columns[WIDTH];
    int n_columns;
} Drawing;

static double x_of(const Drawing *drawing, double position)
{
    return drawing->left + (RIGHT - drawing->left) * extent_share(drawing->across, position);
}

static double y_of(const Drawing *drawing, double value)
{
    return BOTTOM - (BOTTOM - TOP) * extent_share(drawing->up, value);
}

static Extent widened(Extent extent, double share)
{
    double margin = 2 * share * (extent.high / 2 - extent.low / 2);

    return (Extent){Max(extent.low - margin, -DBL_MAX), Min(extent.high + margin, DBL_MAX)};
}

static Extent value_extent(const Chart *chart)
{
    Extent usual = NO_EXTENT;
    Extent all = NO_EXTENT;

    for (const Mark *mark = chart->marks; mark < chart->marks + chart->n; mark++) {
        extent_add(&usual, mark->is_outlier ? mark->smoothed : mark->value);
        extent_add(&all, mark->smoothed);
        extent_add(&all, mark->value);
        extent_add(&all, mark->lower_bound);
        extent_add(&all, mark->upper_bound);
    }
    if (all.low > all.high)
        return (Extent){0, 1};
    if (usual.low < usual.high) {
        Extent limit = widened(usual, MOST_STRETCH);

        all = (Extent){Max(all.low, limit.low), Min(all.high, limit.high)};
    }
    return widened(all, 0.04);
}

static void gather_columns(Drawing *drawing)
{
    const Chart *chart = &drawing->chart;
    double longest = Max(4, LONGEST_HOLE * (RIGHT - drawing->left) / Max(chart->n, 1));
    Column *column = NULL;

    for (const Mark *mark = chart->marks; mark < chart->marks + chart->n; mark++) {
        double x = x_of(drawing, (double)mark->position);

        CHECK_FOR_INTERRUPTS();
        if (!column || x >= column->x + 1) {
            bool after_hole = !column || x > column->x + longest;

            column = &drawing->columns[drawing->n_columns++];
            *column = (Column){x, after_hole, NO_EXTENT, NO_EXTENT, .band = NO_EXTENT};
        }
        column->value_falls = mark->value < column->value.low ||
                              (column->value_falls && !(mark->value > column->value.high));
        column->smoothed_falls = mark->smoothed < column->smoothed.high;
        extent_add(&column->value, mark->value);
        extent_add(&column->smoothed, mark->smoothed);
        if (!isnan(mark->lower_bound) && !isnan(mark->upper_bound)) {
            extent_add(&column->band, Max(mark->lower_bound, -DBL_MAX));
            extent_add(&column->band, Min(mark->upper_bound, DBL_MAX));
        }
    }
}

static void draw_line(Drawing *drawing, bool smoothed)
{
    bool joined = false;

    appendStringInfo(&drawing->out,
                     "<path class=\"%s\" fill=\"none\" stroke-linejoin=\"round\" "
                     "stroke-linecap=\"round\" %s d=\"",
                     smoothed ? "smoothed" : "values",
                     smoothed ? "stroke=\"" SMOOTHED_COLOUR "\" stroke-width=\"1.4\""
                              : "stroke=\"" VALUE_COLOUR "\"");
    for (const Column *column = drawing->columns; column < drawing->columns + drawing->n_columns;
         column++) {
        Extent extent = smoothed ? column->smoothed : column->value;
        bool falls = smoothed ? column->smoothed_falls : column->value_falls;

        joined &= !column->after_hole;
        if (extent.low <= extent.high)
            appendStringInfo(&drawing->out, "%c%.1f %.1f", joined ? 'L' : 'M', column->x,
                             y_of(drawing, falls ? extent.high : extent.low));
        /* A stroke of no length still shows a lone reading as a dot. */
        if (extent.low < extent.high || (extent.low == extent.high && !joined))
            appendStringInfo(&drawing->out, "V%.1f",
                             y_of(drawing, falls ? extent.low : extent.high));
        joined = extent.low <= extent.high;
    }
    appendStringInfoString(&drawing->out, "\"/>\n");
}

static void draw_band(Drawing *drawing)
{
    const Column *columns = drawing->columns;

    appendStringInfoString(&drawing->out, "<path class=\"band\" fill=\"" BAND_COLOUR "\" d=\"");
    for (int first = 0, end; first < drawing->n_columns; first = Max(end, first + 1)) {
        for (end = first;
             end < drawing->n_columns && columns[end].band.low <= columns[end].band.high &&
             (end == first || !columns[end].after_hole);
             end++)
            appendStringInfo(&drawing->out, "%c%.1f %.1f", end == first ? 'M' : 'L', columns[end].x,
                             y_of(drawing, columns[end].band.high));
        for (int k = end - 1; k >= first; k--)
            appendStringInfo(&drawing->out, "L%.1f %.1f", columns[k].x,
                             y_of(drawing, columns[k].band.low));
    }
    appendStringInfoString(&drawing->out, "\"/>\n");
}

static void draw_flags(Drawing *drawing)
{
    const Chart *chart = &drawing->chart;

    for (const Mark *mark = chart->marks; mark < chart->marks + chart->n; mark++) {
        CHECK_FOR_INTERRUPTS();
        if (!mark->is_outlier && !mark->is_shift)
            continue;

        double x = x_of(drawing, (double)mark->position);
        const char *where = chart->has_times ? time_label(mark->position)
                                             : psprintf("row " INT64_FORMAT, mark->position);

        if (mark->is_shift)
            appendStringInfo(&drawing->out,
                             "<line class=\"shift\" x1=\"%.1f\" x2=\"%.1f\" y1=\"%d\" y2=\"%d\" "
                             "stroke=\"%s\" stroke-width=\"1.5\" stroke-dasharray=\"5 3\">"
                             "<title>%s: %g</title></line>\n",
                             x, x, TOP, BOTTOM, SHIFT_COLOUR, where, mark->value);
        else
            appendStringInfo(&drawing->out,
                             "<circle class=\"outlier\" cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\" "
                             "fill=\"%s\"><title>%s: %g</title></circle>\n",
                             x, y_of(drawing, isnan(mark->value) ? drawing->up.high : mark->value),
                             OUTLIER_COLOUR, where, mark->value);
        /* The axis cannot say how large a pinned outlier is. */
        if (mark->is_outlier && (mark->value > drawing->up.high || mark->value < drawing->up.low) &&
            x > drawing->last_label + 9 * LABEL_PIXELS) {
            drawing->last_label = x;
            appendStringInfo(
                &drawing->out,
                "<text x=\"%.1f\" y=\"%.1f\" fill=\"" OUTLIER_COLOUR "\">%.3g</text>\n", x + 6,
                y_of(drawing, mark->value) + (mark->value > drawing->up.high ? 10 : -4),
                mark->value);
        }
    }
}

/* Also sets the left margin, which depends on the labels. */
static void draw_axes(Drawing *drawing)
{
    Ticks up = number_ticks(drawing->up, 0);
    Ticks across =
        drawing->chart.has_times ? time_ticks(drawing->across) : number_ticks(drawing->across, 1);

    drawing->left = 56;
    for (int k = 0; k < up.count; k++)
        drawing->left = Max(drawing->left, 16 + LABEL_PIXELS * (double)strlen(up.labels[k]));
    for (int k = 0; k < up.count; k++)
        appendStringInfo(&drawing->out,
                         "<path d=\"M%.0f %.1fH%d\" stroke=\"#e5e7eb\"/><text x=\"%.0f\" "
                         "y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
                         drawing->left, y_of(drawing, up.places[k]), RIGHT, drawing->left - 8,
                         y_of(drawing, up.places[k]) + 4, up.labels[k]);
    for (int k = 0; drawing->chart.n > 0 && k < across.count; k++)
        appendStringInfo(&drawing->out,
                         "<path d=\"M%.1f %dV%d\" stroke=\"#e5e7eb\"/><text x=\"%.1f\" y=\"%d\" "
                         "text-anchor=\"middle\">%s</text>\n",
                         x_of(drawing, across.places[k]), TOP, BOTTOM + 4,
                         x_of(drawing, across.places[k]), BOTTOM + 19, across.labels[k]);
}

static void append_escaped(StringInfo out, const char *text)
{
    for (; *text; text++) {
        /* XML allows neither control characters nor, in UTF-8, U+FFFE and U+FFFF. */
        bool is_noncharacter =
            strncmp(text, "\xEF\xBF\xBE", 3) == 0 || strncmp(text, "\xEF\xBF\xBF", 3) == 0;

        CHECK_FOR_INTERRUPTS();
        if (*text == '&' || *text == '<' || *text == '>')
            appendStringInfoString(out, *text == '&' ? "&amp;" : *text == '<' ? "&lt;" : "&gt;");
        else if (*text == '"' || *text == '\'')
            appendStringInfoString(out, *text == '"' ? "&quot;" : "&apos;");
        else if (is_noncharacter && GetDatabaseEncoding() == PG_UTF8)
            text += 2;
        else
            appendStringInfoChar(out, (unsigned char)*text < ' ' ? ' ' : *text);
    }
}

static void draw_heading(Drawing *drawing, const char *title)
{
    static const struct {
        const char *name;
        const char *colour;
    } legend[] = {
        {"values", VALUE_COLOUR},     {"smoothed", SMOOTHED_COLOUR}, {"ordinary range", "#60a5fa"},
        {"outliers", OUTLIER_COLOUR}, {"shifts", SHIFT_COLOUR},
    };

    if (title) {
        appendStringInfo(&drawing->out,
                         "<text x=\"%.0f\" y=\"26\" font-size=\"15\" fill=\"#111827\">",
                         drawing->left);
        append_escaped(&drawing->out, title);
        appendStringInfoString(&drawing->out, "</text>\n");
    }
    appendStringInfo(&drawing->out, "<text x=\"%d\" y=\"26\" text-anchor=\"end\">", RIGHT);
    for (size_t k = 0; k < lengthof(legend); k++)
        appendStringInfo(&drawing->out, "%s<tspan fill=\"%s\">%s</tspan>", k ? ", " : "",
                         legend[k].colour, legend[k].name);
    appendStringInfo(&drawing->out, "%s</text>\n",
                     drawing->chart.has_times ? "; times in UTC" : "");
}

SQL_FUNCTION(esoc_svg)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    Drawing *drawing = palloc0(sizeof(Drawing));
    Chart chart = drawing->chart = chart_of(PG_GETARG_ARRAYTYPE_P(0));

    if (chart.n > 0)
        drawing->across =
            (Extent){(double)chart.marks[0].position, (double)chart.marks[chart.n - 1].position};
    drawing->up = value_extent(&chart);
    drawing->last_label = -WIDTH;
    initStringInfo(&drawing->out);
    appendStringInfo(&drawing->out,
                     "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                     "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"11\" "
                     "fill=\"#374151\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
                     WIDTH, HEIGHT, WIDTH, HEIGHT);
    draw_axes(drawing);
    draw_heading(drawing, PG_ARGISNULL(1) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(1)));
    gather_columns(drawing);
    draw_band(drawing);
    draw_line(drawing, false);
    draw_line(drawing, true);
    draw_flags(drawing);
    appendStringInfoString(&drawing->out, "</svg>");
    PG_RETURN_TEXT_P(cstring_to_text(drawing->out.data));
}
