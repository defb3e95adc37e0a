#include "alerts/peaks.h"

void peaks_add(Peaks *peaks, PeakDirection direction, Peak peak)
{
    Peak *list = peaks->largest[direction];
    Peak *least = list;

    if (peaks->counts[direction] < MOST_PEAKS) {
        list[peaks->counts[direction]++] = peak;
        return;
    }
    for (Peak *other = list; other < list + MOST_PEAKS; other++)
        if (other->size < least->size || (other->size == least->size && other->time < least->time))
            least = other;
    if (peak.size >= least->size)
        *least = peak;
}

void peaks_expire(Peaks *peaks, double before)
{
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        Peak *list = peaks->largest[direction];
        int kept = 0;

        for (int k = 0; k < peaks->counts[direction]; k++)
            if ((double)list[k].time >= before)
                list[kept++] = list[k];
        peaks->counts[direction] = kept;
    }
}

int peaks_reaching(const Peaks *peaks, PeakDirection direction, double size)
{
    int count = 0;

    for (int k = 0; k < peaks->counts[direction]; k++)
        count += peaks->largest[direction][k].size >= size;
    return count;
}
