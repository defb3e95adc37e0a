#include "stretch/trail.h"

#include <string.h>

#include "core/median.h"

#define LARGEST_IN_TRAIL 1e30

static float as_float(double y)
{
    return (float)clamp(y, -LARGEST_IN_TRAIL, LARGEST_IN_TRAIL);
}

void trail_add(Trail *trail, double y, bool is_shift)
{
    const float *loose = trail->loose;

    trail->loose[trail->n_loose++] = as_float(y);
    if (trail->n_loose == BLOCK_ROWS) {
        if (trail->n_blocks == TRAIL_BLOCKS)
            memmove(trail->medians, trail->medians + 1, --trail->n_blocks * sizeof(float));
        trail->medians[trail->n_blocks++] =
            (float)median_of_5(loose[0], loose[1], loose[2], loose[3], loose[4]);
        trail->n_loose = 0;
    }
    trail->n_since_shift =
        is_shift ? 1 : lesser_int(trail->n_since_shift + 1, MOST_TROUBLE_ROWS + BLOCK_ROWS);
}

void trail_move(Trail *trail, double by)
{
    for (int k = 0; k < trail->n_blocks; k++)
        trail->medians[k] = as_float(trail->medians[k] + by);
    for (int k = 0; k < trail->n_loose; k++)
        trail->loose[k] = as_float(trail->loose[k] + by);
}

void trail_unroll(const Trail *trail, double origin, double *y, uint8_t *kinds)
{
    int n = trail_rows(trail);
    int in_blocks = n - trail->n_loose;

    for (int k = 0; k < n; k++) {
        y[k] =
            origin + (k < in_blocks ? trail->medians[k / BLOCK_ROWS] : trail->loose[k - in_blocks]);
        kinds[k] = k > 0 && k == n - trail->n_since_shift ? ROW_SHIFT : ROW_KEPT;
    }
}
