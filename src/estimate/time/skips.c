#include "estimate/time/skips.h"

#include <stdlib.h>

static int by_start(const void *a, const void *b)
{
    int64_t left = ((const Skip *)a)->first;
    int64_t right = ((const Skip *)b)->first;

    return (left > right) - (left < right);
}

Skips skips_from(Skip *list, int count)
{
    Skips skips = {0, list};

    qsort(list, count, sizeof(Skip), by_start);
    for (int k = 0; k < count; k++)
        if (skips.count == 0 || list[k].first > list[skips.count - 1].end)
            list[skips.count++] = list[k];
        else if (list[k].end > list[skips.count - 1].end)
            list[skips.count - 1].end = list[k].end;
    return skips;
}

int skips_next(const Skips *skips, int64_t time)
{
    int low = 0;

    for (int high = skips->count; low < high;) {
        int middle = (low + high) / 2;

        if (skips->list[middle].end > time)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}
