/*
 * A cell is predicted by the median of its bin in the seven periods before, or the first seven
 * others. So three bad periods leave no trace, and a new habit is learnt in four.
 */
#include "estimate/seasons/profile.h"

#include <math.h>

#include "core/median.h"
#include "core/order.h"

#define PEERS 7
#define SAMPLE 127
/* In median distances; that is five deviations of normal noise. */
#define FAR_APART 7.4
/* In bins. */
#define TIMING_ERROR 0.005

typedef struct Peers {
    int count;
    int n_bins;
    bool any_has_holes;
    bool has_holes[PEERS];
    const double *cells[PEERS];
} Peers;

/* Of |a[k] - b[k]| for k below count, without NaNs; b may be NULL. */
static double median_distance(Host *host, const double *a, const double *b, int count)
{
    double sample[SAMPLE];
    int n_taken = lesser_int(count, SAMPLE);
    int n_known = 0;

    for (int k = 0; k < n_taken; k++) {
        int i = spread_out(k, n_taken, count);

        sample[n_known] = fabs(a[i] - (b ? b[i] : 0));
        n_known += !isnan(sample[n_known]);
    }
    return n_known ? select_median(host, sample, n_known) : 0;
}

/* A lone peer's neighbours have a vote too, or each of its spikes would echo. */
static double beside(const double *cells, int n_bins, int bin)
{
    int first = greater_int(lesser_int(bin - 1, n_bins - 3), 0);
    bool known = n_bins >= 3 && !isnan(cells[first] + cells[first + 1] + cells[first + 2]);

    return known ? median_of_3(cells[first], cells[first + 1], cells[first + 2]) : cells[bin];
}

/* Two peers that are far apart cannot both be right, and the cell itself decides. */
static double median_of_some(const Peers *peers, int bin, double own, double far, int *n_decided)
{
    double sorted[PEERS];
    const double *last = NULL;
    int count = 0;

    for (int k = 0; k < peers->count; k++) {
        double value = peers->cells[k][bin];

        if (isnan(value))
            continue;
        for (int i = 0; i < count; i++)
            order_pair(&sorted[i], &value);
        sorted[count++] = value;
        last = peers->cells[k];
    }
    if (count == 0)
        return NAN;

    double low = sorted[(count - 1) / 2];
    double high = count > 1 ? sorted[count / 2] : beside(last, peers->n_bins, bin);

    if (count > 2 || fabs(high - low) <= far || isnan(own))
        return count > 1 ? (low + high) / 2 : low;
    ++*n_decided;
    return fabs(own - low) < fabs(own - high) ? low : high;
}

static void medians_of_7(const double *const c[PEERS], int count, double *restrict medians)
{
    for (int k = 0; k < count; k++)
        medians[k] = median_of_7(c[0][k], c[1][k], c[2][k], c[3][k], c[4][k], c[5][k], c[6][k]);
}

/* Of 3 to 6 peers. Each count has a loop of its own, which the compiler turns into vectors. */
static void medians_of_few(const Peers *peers, double *restrict medians)
{
    const double *const *c = peers->cells;
    int n_bins = peers->n_bins;

    for (int k = 0; peers->count == 3 && k < n_bins; k++)
        medians[k] = median_of_3(c[0][k], c[1][k], c[2][k]);
    for (int k = 0; peers->count == 4 && k < n_bins; k++)
        medians[k] = (greater(lesser(c[0][k], c[1][k]), lesser(c[2][k], c[3][k])) +
                      lesser(greater(c[0][k], c[1][k]), greater(c[2][k], c[3][k]))) /
                     2;
    for (int k = 0; peers->count == 5 && k < n_bins; k++)
        medians[k] = median_of_5(c[0][k], c[1][k], c[2][k], c[3][k], c[4][k]);
    for (int k = 0; peers->count == 6 && k < n_bins; k++)
        medians[k] = (median_of_7(c[0][k], c[1][k], c[2][k], c[3][k], c[4][k], c[5][k], -INFINITY) +
                      median_of_7(c[0][k], c[1][k], c[2][k], c[3][k], c[4][k], c[5][k], INFINITY)) /
                     2;
}

/* A sum with a NaN is NaN. */
static void mark_holes(const Peers *peers, double *restrict medians)
{
    for (int k = 0; k < peers->count; k++)
        for (int bin = 0; peers->has_holes[k] && bin < peers->n_bins; bin++)
            medians[bin] += 0 * peers->cells[k][bin];
}

/* Returns the number of cells that decided between two peers. */
static int predict_period(Host *host, const Peers *peers, const double *own, double far,
                          double *restrict profile)
{
    int n_decided = 0;

    if (peers->count == PEERS)
        medians_of_7(peers->cells, peers->n_bins, profile);
    else
        medians_of_few(peers, profile);
    if (peers->any_has_holes && peers->count >= 3)
        mark_holes(peers, profile);
    for (int bin = 0; (peers->any_has_holes || peers->count < 3) && bin < peers->n_bins; bin++) {
        if (peers->count < 3 || isnan(profile[bin]))
            profile[bin] = median_of_some(peers, bin, own[bin], far, &n_decided);
        host_step(host, bin);
    }
    host_work(host, peers->n_bins);
    return n_decided;
}

static void fill_holes(Host *host, double *profile, int count)
{
    int known = -1;

    for (int k = 0; k <= count; k++) {
        host_step(host, k);
        if (k < count && isnan(profile[k]))
            continue;
        if (k > known + 1) {
            double to = k < count ? profile[k] : known < 0 ? 0 : profile[known];
            double from = known < 0 ? to : profile[known];

            for (int i = known + 1; i < k; i++)
                profile[i] = from + (to - from) * (i - known) / (k - known);
        }
        known = k;
    }
}

/* The periods of one kind that have readings. */
typedef struct Kind {
    int *periods;
    int count;
    int n_passed;
} Kind;

static void add_peer(const Fold *fold, int period, Peers *peers)
{
    peers->has_holes[peers->count] = fold->n_filled[period] < peers->n_bins;
    peers->any_has_holes |= peers->has_holes[peers->count];
    peers->cells[peers->count++] = fold->cells + (size_t)period * peers->n_bins;
}

static Peers peers_of(const Fold *fold, const Kind *kind, int period)
{
    Peers peers = {.n_bins = fold->layout->cycle.n_bins};

    for (int k = greater_int(kind->n_passed - PEERS, 0); k < kind->count && peers.count < PEERS;
         k++)
        if (kind->periods[k] != period)
            add_peer(fold, kind->periods[k], &peers);
    return peers;
}

/* How far apart two peers may be, and both be right. */
static double far_between_peers(Host *host, const Fold *fold)
{
    int n_bins = fold->layout->cycle.n_bins;

    return FAR_APART * median_distance(host, fold->cells + n_bins, fold->cells,
                                       (fold->layout->n_periods - 1) * n_bins);
}

Profile profile_predict(Host *host, const Fold *fold)
{
    int n_periods = fold->layout->n_periods;
    int n_bins = fold->layout->cycle.n_bins;
    Profile profile = {HOST_NEW(host, double, n_periods *n_bins), 0};
    int *lists = HOST_NEW(host, int, 2 * n_periods);
    Kind kinds[2] = {{.periods = lists}, {.periods = lists + n_periods}};
    double far = far_between_peers(host, fold);
    int holes_until = 0;

    for (int p = 0; p < n_periods; p++) {
        Kind *kind = &kinds[fold_is_weekend(fold, p)];

        kind->periods[kind->count] = p;
        kind->count += fold->n_filled[p] > 0;
        host_step(host, p);
    }
    for (int p = 0; p < n_periods; p++) {
        Kind *kind = &kinds[fold_is_weekend(fold, p)];
        Peers peers = peers_of(fold, kind, p);

        profile.n_decided +=
            predict_period(host, &peers, fold->cells + p * n_bins, far, profile.cells + p * n_bins);
        kind->n_passed += fold->n_filled[p] > 0;
        if (peers.any_has_holes || peers.count == 0)
            holes_until = lesser_int(p + 2, n_periods);
    }
    fill_holes(host, profile.cells, holes_until * n_bins);
    host_free(host, lists);
    return profile;
}

/* The window narrows at the ends. Each sum is made afresh now and then, to forget wild cells. */
static void moving_average(Host *host, const double *values, int count, int half, double *out)
{
    double factor = 1.0 / (2 * half + 1);

    for (int k = 0; k < count;) {
        int reach = lesser_int(half, lesser_int(k, count - 1 - k));
        int end = reach < half ? k + 1 : lesser_int(k + 64 + 4 * half, count - half);
        double sum = 0;

        for (int i = k - reach; i <= k + reach; i++)
            sum += values[i];
        out[k] = sum / (2 * reach + 1);
        host_work(host, end - k + reach);
        for (k++; k < end; k++) {
            sum += values[k + half] - values[k - half - 1];
            out[k] = sum * factor;
        }
    }
}

static void smooth(Host *host, const double *profile, int count, int width, double *smoothed)
{
    if (width <= 1) {
        double far =
            width == SHARP_ONLY ? FAR_APART * median_distance(host, profile, NULL, count) : 0;

        for (int first = 0; first < count; first += HOST_WORK_PER_POLL) {
            int end = lesser_int(first + HOST_WORK_PER_POLL, count);

            for (int k = first; k < end; k++)
                smoothed[k] = fabs(profile[k]) > far ? profile[k] : 0;
            host_work(host, end - first);
        }
        return;
    }
    moving_average(host, profile, count, width / 2, smoothed);

    /* A sharp feature smears over its neighbours' averages, so all within reach stay as is. */
    double far = FAR_APART * median_distance(host, profile, smoothed, count);

    for (int k = 0, done = 0; k < count; k++) {
        if (fabs(profile[k] - smoothed[k]) > far) {
            int end = k;

            for (int i = k; i < count && i <= end + width / 2; i++) {
                end = fabs(profile[i] - smoothed[i]) > far ? i : end;
                host_step(host, i);
            }
            for (int i = greater_int(k - width / 2, done);
                 i <= lesser_int(end + width / 2, count - 1); i++)
                smoothed[i] = profile[i];
            host_work(host, end - k);
            k = done = end + width / 2;
        }
        host_step(host, k);
    }
}

void profile_finish(Host *host, const Fold *fold, const double *profile, int width, double *table)
{
    int n_periods = fold->layout->n_periods;
    int n_bins = fold->layout->cycle.n_bins;

    /* A weekend may begin and end with a step. */
    for (int first = 0, end = 1; first < n_periods; first = end++) {
        while (end < n_periods && fold_is_weekend(fold, end) == fold_is_weekend(fold, first))
            host_step(host, end++);
        smooth(host, profile + first * n_bins, (end - first) * n_bins, width,
               table + first * n_bins);
    }
    fold_unscale(host, fold, table);
}

double profile_precision(Host *host, const double *table, int count)
{
    return TIMING_ERROR * median_distance(host, table + 1, table, count - 1);
}

double *profile_ahead(Host *host, const Fold *fold, bool weekend, int width)
{
    int n_periods = fold->layout->n_periods;
    int n_bins = fold->layout->cycle.n_bins;
    double *table = HOST_NEW(host, double, n_bins);
    double *thrice = HOST_NEW(host, double, (size_t)6 * n_bins);
    double *smoothed = thrice + (size_t)3 * n_bins;
    double far = far_between_peers(host, fold);
    Peers peers = {.n_bins = n_bins};

    for (int p = n_periods - 1; p >= 0 && peers.count < PEERS; p--)
        if (fold_is_weekend(fold, p) == weekend && fold->n_filled[p] > 0)
            add_peer(fold, p, &peers);
    for (int bin = 0; bin < n_bins; bin++)
        table[bin] = NAN;
    predict_period(host, &peers, table, far, thrice);
    fill_holes(host, thrice, n_bins);

    /* No reading can decide between two peers who disagree, so the neighbouring bins do. */
    for (int bin = 0; bin < n_bins; bin++) {
        table[bin] = median_around(thrice, n_bins, bin);
        host_step(host, bin);
    }
    predict_period(host, &peers, table, far, thrice);
    fill_holes(host, thrice, n_bins);
    for (int cell = n_bins; cell < 3 * n_bins; cell++)
        thrice[cell] = thrice[cell - n_bins];
    smooth(host, thrice, 3 * n_bins, width, smoothed);

    double unit =
        fold->style.multiplicative ? greater(fold->units[n_periods], fold->least_unit) : 1;

    for (int bin = 0; bin < n_bins; bin++)
        table[bin] = unit * smoothed[n_bins + bin];
    host_free(host, thrice);
    return table;
}
