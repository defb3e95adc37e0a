#include "estimate/seasons/baseline.h"

#include "estimate/seasons/profile.h"

double *baseline_subtract(Host *host, const Timeline *timeline, const double *a, const double *b,
                          double slope)
{
    double *rest = HOST_NEW(host, double, timeline->n);

    for (int t = 0; t < timeline->n; t++) {
        rest[t] = (a ? a[t] : 0) - (b ? b[t] : 0) -
                  (slope != 0 ? slope * timeline_distance(timeline, 0, t) : 0);
        host_step(host, t);
    }
    return rest;
}

Fold baseline_fold(Host *host, const Readings *readings, const SeasonPlan *plan,
                   const Layout *layout, bool split_weekends, const double *rest)
{
    /* Swings are a share of the whole level, drift and all. */
    double *whole = plan->multiplicative && plan->slope != 0
                        ? baseline_subtract(host, &readings->timeline, rest, NULL, -plan->slope)
                        : NULL;
    Fold fold = fold_create(host, layout, (FoldStyle){plan->multiplicative, split_weekends},
                            whole ? whole : rest, readings->timeline.n);

    host_free(host, whole);
    return fold;
}

static SeasonAhead season_ahead(Host *host, const Fold *fold, int width)
{
    return (SeasonAhead){fold->layout->cycle, profile_ahead(host, fold, false, width),
                         fold->style.split_weekends ? profile_ahead(host, fold, true, width)
                                                    : NULL};
}

/* Returns the pattern's part of each row, added to earlier[n] unless that is NULL. */
static double *add_pattern(Host *host, const Fold *fold, int width, const double *earlier, int n)
{
    const int32_t *cells = fold->layout->cells;
    double *profile = profile_predict(host, fold).cells;
    /* The cells have served, and their memory is warm. */
    double *table = fold->cells;

    profile_finish(host, fold, profile, width, table);
    host_free(host, profile);

    double *sum = HOST_NEW(host, double, n);

    for (int t = 0; t < n; t++) {
        sum[t] = table[cells[t]] + (earlier ? earlier[t] : 0);
        host_step(host, t);
    }
    return sum;
}

double *baseline_of(Host *host, const Readings *readings, const SeasonPlan *plan, bool looks_ahead,
                    SeasonAhead *ahead)
{
    double *baseline = NULL;

    for (int k = 0; k < plan->count; k++) {
        const Pattern *pattern = &plan->patterns[k];
        Layout layout = layout_of(
            host, readings, cycle_delayed(cycle_of(readings, pattern->season), pattern->delay));

        ahead[k].cycle = layout.cycle;
        if (layout.n_periods > 0) {
            double *rest = baseline || plan->slope != 0
                               ? baseline_subtract(host, &readings->timeline, readings->y, baseline,
                                                   plan->slope)
                               : NULL;
            Fold fold = baseline_fold(host, readings, plan, &layout, pattern->split_weekends,
                                      rest ? rest : readings->y);
            double *earlier = baseline;

            host_free(host, rest);
            if (looks_ahead)
                ahead[k] = season_ahead(host, &fold, pattern->width);
            baseline = add_pattern(host, &fold, pattern->width, earlier, readings->timeline.n);
            host_free(host, earlier);
            fold_free(host, &fold);
        }
        layout_free(host, &layout);
    }
    return baseline;
}
