/* esoc_sparkline(): one character for each run of rows. */
#include "pg/chart.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#define MAX_WIDTH 100000
#define LEVELS 8

enum { SIGN_UP = LEVELS, SIGN_DOWN, SIGN_SHIFT, SIGN_NOTHING, SIGNS };

static const char *const unicode_signs[SIGNS] = {"▁", "▂", "▃", "▄", "▅", "▆",
                                                 "▇", "█", "▲", "▼", "↕", " "};
static const char *const ascii_signs[SIGNS] = {"_", ".", ":", "-", "=", "+",
                                               "*", "#", "^", "v", "|", " "};

/* The sign of a flag among marks[count], or else SIGN_NOTHING. Sets *mean to that of the others. */
static int summarise(const Mark *marks, int count, double *mean)
{
    int sign = SIGN_NOTHING;
    int n_values = 0;

    *mean = NAN;
    for (const Mark *mark = marks; mark < marks + count; mark++) {
        CHECK_FOR_INTERRUPTS();
        if (mark->is_outlier)
            sign = mark->value < mark->smoothed ? SIGN_DOWN : SIGN_UP;
        else if (mark->is_shift && sign == SIGN_NOTHING)
            sign = SIGN_SHIFT;
        if (!mark->is_outlier && isfinite(mark->value))
            *mean =
                ++n_values > 1 ? *mean + (mark->value / n_values - *mean / n_values) : mark->value;
    }
    return sign;
}

SQL_FUNCTION(esoc_sparkline)
{
    int width = PG_GETARG_INT32(1);

    if (width < 1 || width > MAX_WIDTH)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("width must be from 1 to %d", MAX_WIDTH),
                errdetail("The value given is %d.", width));

    Chart chart = chart_of(PG_GETARG_ARRAYTYPE_P(0));
    const char *const *alphabet = GetDatabaseEncoding() == PG_UTF8 ? unicode_signs : ascii_signs;
    int *signs = palloc(width * sizeof(int));
    double *means = palloc(width * sizeof(double));
    Extent extent = NO_EXTENT;
    StringInfoData line;

    width = Min(width, chart.n);
    for (int64 cell = 0; cell < width; cell++) {
        int64 first = cell * chart.n / width;

        signs[cell] = summarise(chart.marks + first, (int)((cell + 1) * chart.n / width - first),
                                &means[cell]);
        extent_add(&extent, means[cell]);
    }
    initStringInfo(&line);
    for (int cell = 0; cell < width; cell++) {
        if (signs[cell] == SIGN_NOTHING && isfinite(means[cell]))
            signs[cell] = Min(LEVELS - 1, (int)(LEVELS * extent_share(extent, means[cell])));
        appendStringInfoString(&line, alphabet[signs[cell]]);
    }
    PG_RETURN_TEXT_P(cstring_to_text(line.data));
}
