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

double *baseline_of(Host *host, const Readings *readings, const SeasonPlan *plan, bool looks_ahead,
                    SeasonAhead *ahead)
{
    if (plan->count == 0)
        return NULL;

    int n = readings->timeline.n;
    double *baseline = HOST_NEW_ZEROED(host, double, n);
    double *rest = baseline_subtract(host, &readings->timeline, readings->y, NULL, plan->slope);

    for (const Pattern *pattern = plan->patterns; pattern < plan->patterns + plan->count;
         pattern++) {
        Layout layout = layout_of(
            host, readings, cycle_delayed(cycle_of(readings, pattern->season), pattern->delay));

        if (layout.n_periods > 0) {
            Fold fold = baseline_fold(host, readings, plan, &layout, pattern->split_weekends, rest);
            double *profile = profile_predict(host, &fold).cells;
            /* The cells have served, and their memory is warm. */
            double *table = fold.cells;

            ahead[pattern - plan->patterns].cycle = layout.cycle;
            if (looks_ahead)
                ahead[pattern - plan->patterns] = (SeasonAhead){
                    layout.cycle, profile_ahead(host, &fold, false, pattern->width),
                    pattern->split_weekends ? profile_ahead(host, &fold, true, pattern->width)
                                            : NULL};
            profile_finish(host, &fold, profile, pattern->width, table);
            for (int t = 0; t < n; t++) {
                baseline[t] += table[layout.cells[t]];
                rest[t] -= table[layout.cells[t]];
                host_step(host, t);
            }
            host_free(host, profile);
            fold_free(host, &fold);
        }
        layout_free(host, &layout);
    }
    host_free(host, rest);
    return baseline;
}
