#include "state/ledger.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"

#define MOST_PAGES 512
/* A page holds at least 2^6 usual steps. */
#define STEP_BITS 6
#define WIDEST_SHIFT 58

uint64_t fingerprint_of(const Series *rows, int first, int end)
{
    uint64_t sum = 0;

    for (int t = first; t < end; t++) {
        uint64_t bits = 0;

        if (!isnan(rows->values[t]))
            memcpy(&bits, &rows->values[t], sizeof(bits));
        bits = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15U + (uint64_t)rows->times[t] +
               isnan(rows->values[t]);
        bits = (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9U;
        sum += (bits ^ bits >> 32) + 1;
    }
    return sum;
}

Ledger ledger_of(Host *host, const Series *rows, int n_settled, int64_t settled, double step)
{
    int64_t first = n_settled > 0 ? rows->times[0] : settled;
    int shift = lesser_int(ilogb(greater(step, 1)) + 1 + STEP_BITS, WIDEST_SHIFT);

    while ((settled >> shift) - (first >> shift) >= MOST_PAGES)
        shift++;

    int count = (int)((settled >> shift) - (first >> shift)) + 1;
    Ledger ledger = {count, shift, first >> shift, HOST_NEW_ZEROED(host, uint32_t, count)};

    for (int t = 0; t < n_settled; t++) {
        ledger.sums[(rows->times[t] >> shift) - ledger.first_page] +=
            (uint32_t)fingerprint_of(rows, t, t + 1);
        host_step(host, t);
    }
    return ledger;
}

static int64_t page_at(const Ledger *ledger, int shift, int k)
{
    return (ledger->first_page + k) >> (shift - ledger->shift);
}

/* Of the pages first..last, which are counted at a shift no less than the ledger's own. */
static uint32_t sum_of(const Ledger *ledger, int shift, int64_t first, int64_t last)
{
    int64_t pages = INT64_C(1) << (shift - ledger->shift);
    int64_t start = first * pages - ledger->first_page;
    uint32_t sum = 0;

    for (int64_t k = start > 0 ? start : 0;
         k < ledger->count && page_at(ledger, shift, (int)k) <= last; k++)
        sum += ledger->sums[k];
    return sum;
}

static int64_t least_of(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

TimeSpan ledger_changes(Host *host, const Account *older, const Account *newer, int64_t from)
{
    const Ledger *before = &older->ledger;
    const Ledger *now = &newer->ledger;
    TimeSpan changed = NO_SPAN;

    if (before->count == 0 || now->count == 0)
        return changed;

    int shift = greater_int(before->shift, now->shift);
    int64_t width = INT64_C(1) << shift;
    int64_t first_whole = ((from - 1) >> shift) + 1;
    int64_t rest =
        least_of(page_at(before, shift, before->count - 1), page_at(now, shift, now->count - 1));

    /* A page that neither has is empty in both. */
    for (int k = 0; k < before->count + now->count; k++) {
        int64_t page =
            k < before->count ? page_at(before, shift, k) : page_at(now, shift, k - before->count);

        host_work(host, 8);
        if (page < first_whole || page >= rest ||
            sum_of(before, shift, page, page) == sum_of(now, shift, page, page))
            continue;
        changed.first = least_of(changed.first, page * width);
        if ((page + 1) * width > changed.last)
            changed.last = (page + 1) * width;
    }
    if (rest >= first_whole && (uint32_t)(sum_of(before, shift, rest, INT64_MAX) + older->rest) !=
                                   (uint32_t)(sum_of(now, shift, rest, INT64_MAX) + newer->rest))
        changed = (TimeSpan){least_of(changed.first, rest * width), INT64_MAX};
    return changed;
}

void code_ledger(Codec *codec, Ledger *ledger)
{
    ledger->count = code_count(codec, ledger->count, MOST_PAGES);
    if (ledger->count == 0)
        return;
    CODE_INTEGER(ledger->shift, 1, WIDEST_SHIFT);
    CODE_INTEGER(ledger->first_page, -(INT64_MAX >> ledger->shift), INT64_MAX >> ledger->shift);
    codec_require(codec, ledger->first_page + ledger->count - 1 <= INT64_MAX >> ledger->shift);
    if (codec->is_reading)
        ledger->sums = HOST_NEW_ZEROED(codec->host, uint32_t, ledger->count);
    for (int k = 0; k < ledger->count; k++)
        CODE_INTEGER(ledger->sums[k], 0, UINT32_MAX);
}
