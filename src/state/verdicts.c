#include "state/verdicts.h"

#include "state/learn.h"
#include "state/resume.h"

#define FEWEST_OPEN_STEPS 8
#define MOST_OPEN_STEPS 360
#define FEWEST_HISTORY_STEPS 1500
#define MOST_HISTORY_STEPS 32000
#define HISTORY_WEEKS 8
#define LONGEST_PART 0x3fffffff

double usual_history(double step)
{
    return clamp(HISTORY_WEEKS * WEEK_MICROSECONDS, FEWEST_HISTORY_STEPS * step,
                 MOST_HISTORY_STEPS * step);
}

/* Sets `newest`, `settled` and the fingerprint, and returns the number of rows that are settled. */
static int place_watermark(const Series *rows, double step, ScanSettings settings,
                           Verdicts *verdicts)
{
    double revise = settings.revise >= 0 ? (double)settings.revise
                                         : clamp(HOUR_MICROSECONDS, FEWEST_OPEN_STEPS * step,
                                                 MOST_OPEN_STEPS * step);
    int end = rows->n;

    while (end > 0 && rows->times[end - 1] > settings.present)
        end--;
    if (verdicts->settled == INT64_MIN) {
        end = end > 0 ? end : rows->n;
        verdicts->settled = rows->times[0] - 1;
    }
    verdicts->newest = end > 0 ? rows->times[end - 1] : verdicts->settled;
    if (end > 0 && (step > 0 || settings.revise >= 0) &&
        revise < lesser(time_between(verdicts->settled, verdicts->newest), 9e18))
        verdicts->settled = verdicts->newest - (int64_t)revise - 1;
    while (end > 0 && rows->times[end - 1] > verdicts->settled)
        end--;
    verdicts->fingerprint = (int64_t)fingerprint_of(rows, end, rows->n);
    return end;
}

static bool is_stronger(const EsocPoint *a, const EsocPoint *b)
{
    return a->is_shift != b->is_shift ? a->is_shift : fabs(a->score) > fabs(b->score);
}

static void list_flags(Host *host, const EsocFit *fit, Verdicts *verdicts)
{
    verdicts->flags = HOST_NEW(host, Flag, fit->n_outliers + fit->n_shifts);
    for (int t = 0; t < fit->n_fitted; t++) {
        host_step(host, t);
        if (fit->kinds[t] != ROW_OUTLIER && fit->kinds[t] != ROW_SHIFT)
            continue;

        Flag flag = {fit->series.times[t], fit->series.values[t], esoc_point(fit, t)};
        Flag *last = verdicts->n_flags ? &verdicts->flags[verdicts->n_flags - 1] : NULL;

        if (!last || last->time != flag.time)
            verdicts->flags[verdicts->n_flags++] = flag;
        else if (is_stronger(&flag.point, &last->point))
            *last = flag;
    }
}

/* A trouble that may yet pass keeps its rows open. */
static void hold_watermark(const EsocFit *fit, Verdicts *verdicts)
{
    const Series *rows = &fit->series;

    if (fit->n_settled == rows->n || rows->times[fit->n_settled] > verdicts->settled)
        return;
    verdicts->settled = rows->times[fit->n_settled] - 1;
    verdicts->fingerprint = (int64_t)fingerprint_of(rows, fit->n_settled, rows->n);
}

/* The fit holds rows open only where nobody has said how long they stay so. */
static double revise_option(ScanSettings settings)
{
    return settings.revise >= 0 ? 0 : NAN;
}

static int64_t silent_at(Host *host, const Learnt *learnt, const Judged *judged, int64_t newest,
                         int64_t now)
{
    const SilenceHabits *silence = &learnt->habits.silence;
    const Series *rows = &judged->fit.series;
    Calendar calendar = {&learnt->options.zone, learnt->options.skips};
    Mark reading = {1, judged->position.watch.latest.time};

    for (int t = 0; t < rows->n && rows->times[t] <= newest; t++)
        reading.time = isnan(rows->values[t]) ? reading.time : rows->times[t];

    double earliest = (double)reading.time + silence->shortest * silence->step;

    if (!(silence->step > 0 && earliest < 9e18))
        return INT64_MAX;
    /* In a closure or a skip the series is not silent yet, and the next run must look again. */
    if ((int64_t)earliest < now &&
        silence_excess(host, silence, &calendar, reading, (Mark){1, now}) <= 1)
        return now;
    return (int64_t)earliest;
}

static void conclude(Host *host, const Learnt *learnt, uint64_t of_learnt, Judged *judged,
                     int64_t now, Verdicts *verdicts)
{
    const Series *rows = &judged->fit.series;
    Codec codec = codec_writer(host);

    code_position(&codec, of_learnt, true, &judged->position, &(OpenRows){0});
    verdicts->position = codec_bytes(&codec);
    verdicts->n_rows = rows->n;
    verdicts->n_learnt = learnt->n_rows;
    verdicts->n_since_learnt = judged->fit.problem.before.n_rows + rows->n - learnt->n_rows;
    verdicts->step = learnt->step;
    verdicts->silent_at = silent_at(host, learnt, judged, verdicts->newest, now);
    verdicts->incidents = judged->incidents.items;
    verdicts->n_incidents = judged->incidents.count;
    list_flags(host, &judged->fit, verdicts);
}

Verdicts verdicts_by_learning(Host *host, const Series *series, const EsocOptions *options,
                              ScanSettings settings)
{
    Timeline timeline = timeline_create(host, series->times, series->n);
    Verdicts verdicts = {.settled = INT64_MIN};
    int n_settled =
        place_watermark(series, timeline.times ? timeline.step : 0, settings, &verdicts);
    EsocOptions held = *options;
    Learnt learnt;

    held.revise = revise_option(settings);

    Judged judged = state_learn(host, series, &held, n_settled, settings.now, &learnt);

    hold_watermark(&judged.fit, &verdicts);
    learnt.ledger = ledger_of(host, series, judged.fit.n_settled, verdicts.settled, learnt.step);

    Codec codec = codec_writer(host);
    uint64_t of_learnt = code_learnt(&codec, &learnt);

    verdicts.learnt = codec_bytes(&codec);
    conclude(host, &learnt, of_learnt, &judged, settings.now, &verdicts);
    return verdicts;
}

Verdicts verdicts_by_resuming(Host *host, Bytes learnt_part, Bytes position_part, int64_t settled,
                              const Series *rows, const EsocOptions *options, ScanSettings settings)
{
    Codec codec = codec_reader(host, learnt_part);
    Learnt learnt;
    uint64_t of_learnt = code_learnt(&codec, &learnt);
    Position position;

    codec = codec_reader(host, position_part);
    code_position(&codec, of_learnt, true, &position, &(OpenRows){0});
    codec_require(&codec,
                  learnt.has_times && (position.last.n == 0 || position.last.time <= settled));
    learnt.options.zone = options->zone;
    learnt.options.skips = options->skips;
    learnt.options.revise = revise_option(settings);

    Verdicts verdicts = {.settled = settled};
    int n_settled = place_watermark(rows, learnt.step, settings, &verdicts);
    Judged judged = state_resume(host, &learnt, &position, rows, n_settled, settings.now);

    hold_watermark(&judged.fit, &verdicts);
    conclude(host, &learnt, of_learnt, &judged, settings.now, &verdicts);
    return verdicts;
}

static Learnt learnt_in(Host *host, Bytes part)
{
    Codec codec = codec_reader(host, part);
    Learnt learnt;

    code_learnt(&codec, &learnt);
    return learnt;
}

Review verdicts_review(Host *host, const LastLearning *last, const Verdicts *verdicts,
                       int64_t read_from)
{
    Learnt now = learnt_in(host, verdicts->learnt);
    Review review = {read_from, now.first_time, NO_SPAN};

    if (last->learnt.size == 0)
        return review;

    Learnt before = learnt_in(host, last->learnt);
    /* Rows that have gone from the front have left the history, or the source. */
    int64_t from = now.first_time > before.first_time && now.first_time > last->read_from
                       ? now.first_time
                   : last->read_from > START_OF_TIME ? last->read_from
                                                     : START_OF_TIME;

    review.changed = ledger_changes(host, &(Account){before.ledger, last->seen},
                                    &(Account){now.ledger, (uint64_t)verdicts->fingerprint}, from);
    return review;
}

static void code_flag(Codec *codec, Flag *flag)
{
    CODE_TIME(flag->time);
    CODE_ANY(flag->value);
    CODE_FLAG(flag->point.is_shift);
    flag->point.is_outlier = !flag->point.is_shift;
    CODE_ANY(flag->point.smoothed);
    CODE_ANY(flag->point.score);
    CODE_ANY(flag->point.lower_bound);
    CODE_ANY(flag->point.upper_bound);
    host_work(codec->host, 16);
}

void code_verdicts(Codec *codec, Verdicts *verdicts)
{
    codec_begin(codec, "esV");
    verdicts->error = code_bytes(codec, verdicts->error, LONGEST_PART);
    verdicts->learnt = code_bytes(codec, verdicts->learnt, LONGEST_PART);
    verdicts->position = code_bytes(codec, verdicts->position, LONGEST_PART);
    CODE_INTEGER(verdicts->settled, START_OF_TIME - 1, END_OF_TIME - 1);
    CODE_TIME(verdicts->newest);
    CODE_INTEGER(verdicts->fingerprint, INT64_MIN, INT64_MAX);
    CODE_INTEGER(verdicts->silent_at, START_OF_TIME, INT64_MAX);
    CODE_INTEGER(verdicts->n_rows, 0, ESOC_MAX_ROWS);
    CODE_INTEGER(verdicts->n_learnt, 0, ESOC_MAX_ROWS);
    CODE_NUMBER(verdicts->step, 0, 1e19);
    verdicts->n_flags = code_count(codec, verdicts->n_flags, ESOC_MAX_ROWS);
    if (codec->is_reading)
        verdicts->flags = HOST_NEW_ZEROED(codec->host, Flag, verdicts->n_flags);
    for (int k = 0; k < verdicts->n_flags; k++)
        code_flag(codec, &verdicts->flags[k]);
    verdicts->n_incidents = code_count(codec, verdicts->n_incidents, ESOC_MAX_ROWS);
    if (codec->is_reading)
        verdicts->incidents = HOST_NEW_ZEROED(codec->host, Incident, verdicts->n_incidents);
    for (int k = 0; k < verdicts->n_incidents; k++)
        code_incident(codec, &verdicts->incidents[k]);
    codec_end(codec);
}
