/*
 * Stretches are troubles that last: too long for the solve to pay for each row, or too mild for any
 * one row to stand out. They are read from a trace: the readings less their baseline, without the
 * missing ones, beside what a first solve made of them.
 */
#ifndef MIQPTW_STRETCH_TRACE_H
#define MIQPTW_STRETCH_TRACE_H

#include "core/host.h"
#include "esoc/model.h"

#define MOST_TROUBLE_ROWS 360
/* The solve takes a step for one once it has lasted so long. */
#define STEP_ROWS 3

/* A kind of row that only a trace has. The level may have moved in the time before it. */
#define ROW_AFTER_GAP (ROW_MISSING + 1)

static inline bool begins_level(int kind)
{
    return kind == ROW_SHIFT || kind == ROW_AFTER_GAP;
}

/* In the model's units. Positions count readings, from 0. */
typedef struct Trace {
    int n;
    int first_open;         /* the verdicts before it are final */
    const double *y;        /* [n] */
    const double *baseline; /* [n] or NULL */
    const float *variance;  /* [n] or NULL for 1 */
    uint8_t *kinds;         /* [n] */
    double zero;  /* what a reading of 0 is, with its baseline; NaN if zero is nothing special */
    double reach; /* a reading this far out is an outlier, where the variance is 1 */
    int longest;  /* a trouble that lasts longer is a step */
} Trace;

#define NO_END (-1)

/* The readings first..end-1, which lie away from those around them. A step has no end. */
typedef struct Stretch {
    int first;
    int end;
    double size;  /* signed */
    double limit; /* the least size that counts there, at that length */
} Stretch;

typedef struct Stretches {
    Stretch *list;
    int count;
    int capacity;
} Stretches;

static inline void stretches_add(Host *host, Stretches *stretches, Stretch stretch)
{
    HOST_RESERVE(host, stretches->list, stretches->capacity, stretches->count + 1);
    stretches->list[stretches->count++] = stretch;
}

static inline double trace_deviation(const Trace *trace, int k)
{
    return trace->variance ? sqrt((double)trace->variance[k]) : 1;
}

/* How far above zero the k-th reading would be at that level. */
static inline double trace_height(const Trace *trace, int k, double level)
{
    return level + (trace->baseline ? trace->baseline[k] : 0) - trace->zero;
}

/*
 * The median of about `count` readings that are no outliers, from `from` on. `way` is 1 or -1, here
 * and below. NaN if there is none.
 */
double trace_level(Host *host, const Trace *trace, int from, int way, int count);

/* The level of the `count` readings from k on, less that of as many before. */
double trace_jump(Host *host, const Trace *trace, int k, int count);

/* How many readings from `from` on, `most` at most, lie about `size` away from the level `home`. It
 * looks further past those that do not, the longer the stretch is or is `expected` to be. */
int trace_follow(Host *host, const Trace *trace, int from, int way, double home, double size,
                 int most, int expected);

/* Takes in the steep flanks. */
Stretch trace_widen(Host *host, const Trace *trace, Stretch stretch);

#endif
