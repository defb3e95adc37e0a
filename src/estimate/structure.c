#include "estimate/structure.h"

#include "estimate/fitted.h"
#include "estimate/noise/dips.h"
#include "estimate/seasons/seasons.h"

#define FEWEST_TRIAL_ROWS 20000
#define MOST_TRIAL_ROWS 100000
#define TRIAL_WEEKS 4

/*
 * `additive` is NULL if the series must scale. One that stays well clear of zero is taken to scale
 * unless it shows otherwise, so that a fall to zero is seen. Others need evidence.
 */
static Scaling choose_scaling(Host *host, const Readings *readings, const SeasonChoice *scaled,
                              const SeasonChoice *additive)
{
    double slope = scaled->plan.slope;
    double *seasons = scaled->plan.count ? baseline_subtract(host, &readings->timeline, readings->y,
                                                             scaled->rest, slope)
                                         : NULL;
    Parts parts = {
        {readings, scaled->rest, NULL, 0}, seasons, levels_of(host, readings, scaled->rest, slope)};
    Yardstick yardstick = yardstick_of(host, &parts.moves);
    ScalingFit fit = scaling_fit(host, &parts, slope, &yardstick);

    if (additive) {
        double toll = ordinary_dip(host, &parts) > 0 ? -CLEAR_GAIN
                                                     : SCALING_TOLL * readings->n_rows + CLEAR_GAIN;

        if (!(fit.misfit + toll <
              misfit_under(host, &(Parts){.moves = {readings, additive->rest, NULL, 0}}, slope,
                           &yardstick, &NO_SCALING)))
            fit.scaling = NO_SCALING;
    }
    levels_free(host, &parts.levels);
    host_free(host, seasons);
    return fit.scaling;
}

static Structure choose(Host *host, const Readings *readings, const Seasons *asked,
                        Switch multiplicative, double slope)
{
    bool forced = multiplicative == SWITCH_ON;
    SeasonChoice first = seasons_choose(host, readings, asked, slope, forced);
    Structure structure = {first.plan, first.used, NO_SCALING};

    if (forced || (multiplicative != SWITCH_OFF && readings->non_negative)) {
        bool again = !forced && first.used.count > 0;
        SeasonChoice scaled =
            again ? seasons_choose(host, readings, &first.used, slope, true) : first;
        Scaling scaling = choose_scaling(host, readings, &scaled, forced ? NULL : &first);

        if (scaling.exponent > 0)
            structure = (Structure){scaled.plan, scaled.used, scaling};
        if (again)
            host_free(host, scaled.rest);
    }
    host_free(host, first.rest);
    return structure;
}

Structure structure_of(Host *host, const Readings *readings, const Seasons *asked,
                       Switch multiplicative, double slope)
{
    const Timeline *timeline = &readings->timeline;
    int n_rows = (int)clamp(timeline->times ? TRIAL_WEEKS * WEEK_MICROSECONDS / timeline->step : 0,
                            FEWEST_TRIAL_ROWS, MOST_TRIAL_ROWS);

    if (readings->n_rows <= n_rows)
        return choose(host, readings, asked, multiplicative, slope);

    Readings tail =
        readings_tail(host, readings, timeline->n - readings->rows[readings->n_rows - n_rows]);
    bool suffices = true;

    for (int k = 0; k < asked->count; k++)
        suffices &= cycle_of(&tail, asked->list[k]).n_bins > 0 ||
                    cycle_of(readings, asked->list[k]).n_bins == 0;

    Structure structure = choose(host, suffices ? &tail : readings, asked, multiplicative, slope);

    host_free(host, (void *)tail.rows);
    return structure;
}
