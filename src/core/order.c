#include "core/order.h"

#include <math.h>
#include <stdbool.h>

#include "core/numbers.h"

/*
 * Moves the values below the pivot (or up to it) to the front and counts them. It swaps every
 * element, since a branch on unordered data would be mispredicted half the time.
 */
static inline int partition(Host *host, double *values, int count, double pivot, bool inclusive)
{
    int front = 0;

    for (int i = 0; i < count; i++) {
        double value = values[i];

        values[i] = values[front];
        values[front] = value;
        front += inclusive ? value <= pivot : value < pivot;
        host_step(host, i);
    }
    return front;
}

/* A median of three from scattered places, so that no ordinary pattern makes selection slow. */
static double choose_pivot(const double *values, int count, uint64_t *random)
{
    *random = *random * 6364136223846793005U + 1442695040888963407U;

    int third = count / 3;
    int first = (int)(((*random >> 32) * (uint64_t)(count - 2 * third)) >> 32);
    double a = values[first];
    double b = values[first + third];

    return clamp(values[first + 2 * third], lesser(a, b), greater(a, b));
}

double select_rank(Host *host, double *values, int count, int rank)
{
    uint64_t random = 1;

    host_work(host, count);
    while (count > 1) {
        double pivot = choose_pivot(values, count, &random);
        int front = partition(host, values, count, pivot, false);

        if (rank < front) {
            count = front;
            continue;
        }
        if (front == 0) {
            /* The pivot is the minimum: take all its copies at once, as ties are common. */
            front = partition(host, values, count, pivot, true);
            /* With a NaN for a pivot there is no answer, but there must be an end. */
            if (rank < front || front == 0)
                return pivot;
        }
        values += front;
        count -= front;
        rank -= front;
    }
    return values[0];
}

double select_median(Host *host, double *values, int count)
{
    double upper = select_rank(host, values, count, count / 2);

    if (count % 2)
        return upper;

    double lower = values[0];

    for (int i = 1; i < count / 2; i++)
        lower = greater(lower, values[i]);
    return lower / 2 + upper / 2;
}

double select_spread(Host *host, double *values, int count, double *centre)
{
    *centre = count ? select_median(host, values, count) : 0;
    for (int k = 0; k < count; k++)
        values[k] = fabs(values[k] - *centre);
    return count ? select_rank(host, values, count, 9 * (count - 1) / 10) : 0;
}

static void merge_runs(Host *host, const int64_t *keys, const int *from, int *to, int middle,
                       int end)
{
    int left = 0;
    int right = middle;

    for (int i = 0; i < end; i++) {
        bool take_right = left == middle || (right < end && keys[from[right]] < keys[from[left]]);

        to[i] = take_right ? from[right++] : from[left++];
        host_work(host, 1);
    }
}

int *stable_order(Host *host, const int64_t *keys, int count)
{
    int *order = HOST_NEW(host, int, count);
    int *spare = HOST_NEW(host, int, count);

    for (int i = 0; i < count; i++) {
        order[i] = i;
        host_step(host, i);
    }
    for (int run = 1; run < count; run *= 2) {
        for (int start = 0; start < count; start += 2 * run)
            merge_runs(host, keys, order + start, spare + start, lesser_int(run, count - start),
                       lesser_int(2 * run, count - start));

        int *merged = spare;

        spare = order;
        order = merged;
    }
    host_free(host, spare);
    return order;
}
