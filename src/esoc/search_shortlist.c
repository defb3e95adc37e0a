/* Rows of the dynamic program while the cost is capped and candidates are few. */
#include "esoc/search.h"

/* Whether `best` is at least as cheap wherever `other` could be optimal. */
static inline bool dominates(const Search *search, Past best, double best_curvature, Past other,
                             double steepest)
{
    double apart = other.mean - best.mean;
    double reach = squared_reach(search, other, steepest);
    double narrower_by = greater(best_curvature - 1 / other.variance, 0);
    double lead =
        other.cost + search->tolerance - best_curvature * square(apart) - narrower_by * reach;

    return lead >= 0 && square(lead) >= 4 * square(best_curvature * apart) * reach;
}

int search_by_shortlist(Search *search, int t)
{
    const EsocModel *model = search->model;
    double slack = model_slack(model);
    Candidate *list = search->shortlist;
    int count = search->n_shortlisted;

    for (; t < model->n && count <= SHORTLIST_LENGTH; t++) {
        Row row = model_row(model, slack, t);
        /* The kept children, then the outliers, then the shift: ties go to the plainer story. */
        Past children[2 * SHORTLIST_LENGTH + 1];
        int32_t events[SHORTLIST_LENGTH];

        host_work(search->host, count);
        search->total_pieces += count;
        if (search->forecasts)
            search->forecasts[t] = list[0].past.mean;
        if (isnan(row.y)) {
            for (int i = 0; i < count; i++)
                list[i].past = past_after_outlier(&row, list[i].past);
            continue;
        }
        if (!history_has_room(&search->history, count + 1))
            history_make_room(search->host, &search->history, &list[0].event, sizeof(Candidate),
                              count, count + 1);

        int parents = count;
        int best = 0;
        int32_t best_event = list[0].event;

        for (int i = 0; i < parents; i++) {
            children[i] = past_after_kept(&row, list[i].past);
            children[parents + i] = past_after_outlier(&row, list[i].past);
            events[i] = list[i].event;
        }
        children[2 * parents] = past_after_shift(&row, list[0].past, search->shift_penalty);
        for (int i = 1; i <= 2 * parents; i++)
            if (children[i].cost < children[best].cost - search->tolerance)
                best = i;

        Past leader = children[best];
        double curvature = 1 / leader.variance;

        count = 1;
        for (int i = 0; i <= 2 * parents; i++) {
            Past child = children[i];

            child.cost -= leader.cost;
            if (i != best && (child.cost > search->cap ||
                              dominates(search, leader, curvature, child, search->steepest[t])))
                continue;

            int32_t event;

            if (i < parents)
                event = events[i];
            else if (i < 2 * parents)
                event = history_add(&search->history, events[i - parents], t, ROW_OUTLIER);
            else
                event = history_add(&search->history, best_event, t, ROW_SHIFT);
            list[i == best ? 0 : count++] = (Candidate){child, event};
        }
    }
    search->n_shortlisted = count;
    search->best = list[0];
    return t;
}
