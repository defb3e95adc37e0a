/* The part "esP" of a state: where the solve stands, and the rows after that. */
#include "state/format.h"

#include <string.h>

static void code_bowl(Codec *codec, Bowl *bowl)
{
    CODE_NUMBER(bowl->level, -LARGEST, LARGEST);
    CODE_NUMBER(bowl->slope, -LARGEST, LARGEST);
    CODE_NUMBER(bowl->ll, 0, LARGEST);
    CODE_NUMBER(bowl->ls, -LARGEST, 0);
    CODE_NUMBER(bowl->ss, 0, LARGEST);
    CODE_NUMBER(bowl->determinant, 0, LARGEST);
}

static void code_open_rows(Codec *codec, bool has_times, Mark last, OpenRows *open)
{
    int64_t earliest = last.n > 0 ? last.time : START_OF_TIME;

    open->n = code_count(codec, open->n, ESOC_MAX_ROWS);
    if (codec->is_reading) {
        open->values = HOST_NEW_ZEROED(codec->host, double, open->n);
        open->times = has_times ? HOST_NEW_ZEROED(codec->host, int64_t, open->n) : NULL;
        open->kinds = HOST_NEW_ZEROED(codec->host, uint8_t, open->n);
    }
    for (int t = 0; t < open->n; t++) {
        CODE_ANY(open->values[t]);
        CODE_INTEGER(open->kinds[t], ROW_KEPT, ROW_MISSING);
        if (has_times)
            earliest = CODE_INTEGER(open->times[t], earliest, END_OF_TIME - 1);
        host_work(codec->host, 8);
    }
}

static void code_floats_in_place(Codec *codec, float *floats, int count)
{
    float *coded = code_floats(codec, floats, count);

    codec_require(codec, coded != NULL);
    if (coded && codec->is_reading) {
        memcpy(floats, coded, count * sizeof(float));
        host_free(codec->host, coded);
    }
}

static void code_trail(Codec *codec, Trail *trail)
{
    CODE_INTEGER(trail->n_blocks, 0, TRAIL_BLOCKS);
    CODE_INTEGER(trail->n_loose, 0, BLOCK_ROWS - 1);
    CODE_INTEGER(trail->n_since_shift, 0, MOST_TROUBLE_ROWS + BLOCK_ROWS);
    code_floats_in_place(codec, trail->medians, trail->n_blocks);
    code_floats_in_place(codec, trail->loose, trail->n_loose);
}

static void code_limits(Codec *codec, Limits *limits)
{
    for (int index = 0; index < N_LENGTHS; index++) {
        for (int figure = 0; figure < N_FIGURES; figure++)
            CODE_NUMBER(limits->contrast[figure][index], 0, INFINITY);
        CODE_NUMBER(limits->anywhere[index], 0, INFINITY);
    }
    CODE_NUMBER(limits->outage, 0, LARGEST);
}

void code_position(Codec *codec, uint64_t of_learnt, bool has_times, Position *position,
                   OpenRows *open)
{
    if (codec->is_reading) {
        *position = (Position){0};
        *open = (OpenRows){0};
    }
    codec_begin(codec, "esP");
    code_integer(codec, (int64_t)of_learnt, (int64_t)of_learnt, (int64_t)of_learnt);
    code_bowl(codec, &position->bowl);
    CODE_INTEGER(position->n_recent, 0, RECENT_ROWS);
    for (int k = 0; k < position->n_recent; k++)
        CODE_NUMBER(position->recent[k], -LARGEST, LARGEST);
    code_job_positions(codec, &position->jobs);
    code_watch(codec, &position->watch);
    /* A state of version 1 goes on without stretches, as it was learnt. */
    if (codec->version > 1 && CODE_FLAG(position->has_hindsight)) {
        code_limits(codec, &position->hindsight.limits);
        code_trail(codec, &position->hindsight.trail);
    }
    position->last = position->watch.latest_row;
    code_open_rows(codec, has_times, position->last, open);
    codec_end(codec);
}
