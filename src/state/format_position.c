/* The part "esP" of a state: where the solve stands, and the rows after that. */
#include "state/format.h"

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
    position->last = position->watch.latest_row;
    code_open_rows(codec, has_times, position->last, open);
    codec_end(codec);
}
