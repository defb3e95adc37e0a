#include "chart/sparkline.h"

#include "chart/extent.h"

#define LEVELS 8

enum { SIGN_UP = LEVELS, SIGN_DOWN, SIGN_SHIFT, SIGN_NOTHING, SIGNS };

static const char *const unicode_signs[SIGNS] = {"▁", "▂", "▃", "▄", "▅", "▆",
                                                 "▇", "█", "▲", "▼", "↕", " "};
static const char *const ascii_signs[SIGNS] = {"_", ".", ":", "-", "=", "+",
                                               "*", "#", "^", "v", "|", " "};

typedef struct Run {
    int sign;    /* of a flag in it, or else SIGN_NOTHING */
    double mean; /* without the outliers */
} Run;

static Run summarise(Host *host, const ChartPoint *points, int count)
{
    Run run = {SIGN_NOTHING, NAN};
    int n_values = 0;

    for (const ChartPoint *point = points; point < points + count; point++) {
        host_work(host, 1);
        if (point->is_outlier)
            run.sign = point->value < point->smoothed ? SIGN_DOWN : SIGN_UP;
        else if (point->is_shift && run.sign == SIGN_NOTHING)
            run.sign = SIGN_SHIFT;
        if (!point->is_outlier && isfinite(point->value))
            run.mean = ++n_values > 1 ? run.mean + (point->value / n_values - run.mean / n_values)
                                      : point->value;
    }
    return run;
}

Text chart_sparkline(Host *host, const Chart *chart, int most_characters)
{
    const char *const *alphabet = chart->is_utf8 ? unicode_signs : ascii_signs;
    int64_t n = chart->readings.count;
    int width = lesser_int(most_characters, chart->readings.count);
    Run *runs = HOST_NEW(host, Run, width);
    Extent extent = NO_EXTENT;
    Text line = text_create(host);

    for (int k = 0; k < width; k++) {
        int64_t first = k * n / width;

        runs[k] =
            summarise(host, chart->readings.items + first, (int)((k + 1) * n / width - first));
        extent_add(&extent, runs[k].mean);
    }
    for (int k = 0; k < width; k++) {
        int sign = runs[k].sign;

        if (sign == SIGN_NOTHING && isfinite(runs[k].mean))
            sign = lesser_int(LEVELS - 1, (int)(LEVELS * extent_share(extent, runs[k].mean)));
        text_add(&line, "%s", alphabet[sign]);
    }
    return line;
}
