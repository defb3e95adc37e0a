#include "state/stream.h"

#include <string.h>

#include "state/learn.h"
#include "state/resume.h"

/* Enough to tell a step from a spike, and a curve from both. */
#define USUAL_OPEN_ROWS 12

static int rows_to_settle(const Series *series, const EsocOptions *options)
{
    return greater_int(series_timed_rows(series) - (int)given_or(options->revise, USUAL_OPEN_ROWS),
                       0);
}

static Bytes write_state(Codec *codec, uint64_t of_learnt, Judged *judged)
{
    const EsocFit *fit = &judged->fit;
    int n_settled = fit->n_settled;
    const int64_t *times = fit->series.times;
    OpenRows open = {.n = fit->n_fitted - n_settled};

    /* A codec writes back what it has written, so it gets copies. */
    open.values = HOST_NEW(codec->host, double, open.n);
    open.times = times ? HOST_NEW(codec->host, int64_t, open.n) : NULL;
    open.kinds = HOST_NEW(codec->host, uint8_t, open.n);
    for (int k = 0; k < open.n; k++) {
        open.values[k] = fit->series.values[n_settled + k];
        open.kinds[k] = fit->kinds[n_settled + k];
        if (times)
            open.times[k] = times[n_settled + k];
    }
    code_position(codec, of_learnt, times != NULL, &judged->position, &open);
    return codec_bytes(codec);
}

Bytes stream_learn(Host *host, const Series *series, const EsocOptions *options)
{
    int n_settled = rows_to_settle(series, options);
    Learnt learnt;
    Judged judged = state_learn(host, series, options, n_settled, INT64_MIN, &learnt);
    Codec codec = codec_writer(host);

    return write_state(&codec, code_learnt(&codec, &learnt), &judged);
}

Stream stream_read(Host *host, Bytes state)
{
    Codec codec = codec_reader(host, state);
    Stream stream;

    stream.of_learnt = code_learnt(&codec, &stream.learnt);
    stream.learnt_part = (Bytes){state.data, codec.at};
    code_position(&codec, stream.of_learnt, stream.learnt.has_times, &stream.position,
                  &stream.open);
    codec_require(&codec, codec.at == state.size);
    return stream;
}

/* Fills in each new row's place, and open_places[open.n]. */
static Series merge(Host *host, const Stream *stream, const Series *rows, int *new_places,
                    int *open_places)
{
    const OpenRows *open = &stream->open;
    int end = series_timed_rows(rows);
    int next = 0;

    series_check_length(host, (int64_t)open->n + end);

    double *values = HOST_NEW(host, double, open->n + end);
    int64_t *times = rows->times ? HOST_NEW(host, int64_t, open->n + end) : NULL;
    int count = 0;

    for (int k = 0; k < rows->n; k++)
        new_places[k] = NOT_JUDGED;
    while (times && stream->position.last.n > 0 && next < end &&
           rows->times[next] < stream->position.last.time)
        next++;
    for (int old = 0; old < open->n || next < end; count++) {
        bool is_old =
            next == end || (old < open->n && (!times || open->times[old] <= rows->times[next]));

        values[count] = is_old ? open->values[old] : rows->values[next];
        if (times)
            times[count] = is_old ? open->times[old] : rows->times[next];
        *(is_old ? &open_places[old++] : &new_places[next++]) = count;
        host_step(host, count);
    }
    return (Series){count, values, times};
}

Progress stream_continue(Host *host, const Stream *stream, const Series *rows)
{
    if (stream->learnt.has_times != (rows->times != NULL))
        host_fail(host, STATUS_INVALID_INPUT,
                  rows->times ? "this state takes no times" : "this state needs times",
                  "Pass the rows as they were passed to esoc_learn().",
                  "It was learnt from rows %s times.", rows->times ? "without" : "with");

    Progress progress = {.new_rows = HOST_NEW(host, int, rows->n),
                         .revised = HOST_NEW(host, int, stream->open.n)};
    Series kept = series_without(host, rows, &stream->learnt.options.skips);
    Series merged = merge(host, stream, &kept, progress.new_rows, progress.revised);
    int n_settled = rows_to_settle(&merged, &stream->learnt.options);
    Codec codec = codec_writer(host);

    progress.judged =
        state_resume(host, &stream->learnt, &stream->position, &merged, n_settled, INT64_MIN);
    for (int k = 0; k < stream->open.n; k++)
        if (progress.judged.fit.kinds[progress.revised[k]] != stream->open.kinds[k])
            progress.revised[progress.n_revised++] = progress.revised[k];

    Bytes position = write_state(&codec, stream->of_learnt, &progress.judged);
    uint8_t *both = HOST_NEW(host, uint8_t, stream->learnt_part.size + position.size);

    memcpy(both, stream->learnt_part.data, stream->learnt_part.size);
    memcpy(both + stream->learnt_part.size, position.data, position.size);
    progress.state = (Bytes){both, stream->learnt_part.size + position.size};
    return progress;
}
