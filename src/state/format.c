#include "state/format.h"

#include <string.h>

#define MOST_BINS 200000000
/* In the model's units. */
#define LARGEST 1e70

static void code_zone(Codec *codec, Zone *zone)
{
    Bytes name =
        code_bytes(codec, (Bytes){(const uint8_t *)zone->name, zone->name ? strlen(zone->name) : 0},
                   LONGEST_ZONE_NAME);

    if (codec->is_reading && name.size > 0) {
        for (size_t k = 0; k < name.size; k++)
            codec_require(codec, name.data[k] >= ' ' && name.data[k] <= '~');
        zone->name =
            memcpy(HOST_NEW_ZEROED(codec->host, char, name.size + 1), name.data, name.size);
    }
}

static void code_options(Codec *codec, EsocOptions *options)
{
    CODE_NUMBER(options->threshold, DBL_TRUE_MIN, 1e6);
    CODE_NUMBER(options->beta, 0, 1 - DBL_EPSILON / 2);
    CODE_NUMBER(options->mu1, 0, 1e15);
    CODE_NUMBER(options->mu2, 0, 1e15);
    CODE_OPTION(options->mu_slope, 1e-6, 1e15);
    CODE_NUMBER(options->noise, 0, DBL_MAX);
    CODE_OPTION(options->lambda, 0, DBL_MAX);
    CODE_OPTION(options->shift_penalty, 0, DBL_MAX);
    CODE_OPTION(options->min_change, 0, DBL_MAX);
    CODE_OPTION(options->revise, 0, MOST_OPEN_ROWS);
    CODE_INTEGER(options->shifts, SWITCH_OFF, SWITCH_ON);
    CODE_INTEGER(options->gaps, SWITCH_OFF, SWITCH_ON);
    CODE_INTEGER(options->direction, DIRECTION_UNCHOSEN, DIRECTION_DOWN);
    CODE_FLAG(options->events.chosen);
    CODE_INTEGER(options->events.kinds, 0, (1 << EVENT_KINDS) - 1);
    code_zone(codec, &options->zone);
    codec_require(codec, isnan(options->mu_slope) || options->mu2 == 0);
}

static void code_season(Codec *codec, bool has_times, Season *season)
{
    CODE_NUMBER(season->length, 1, LONGEST_SEASON);
    CODE_INTEGER(season->by_time, 0, has_times);
    CODE_INTEGER(season->months, 0, season->by_time ? 1200 : 0);
}

static void code_noise(Codec *codec, Learnt *learnt)
{
    CODE_INTEGER(learnt->scaling.exponent, 0, 2);
    CODE_NUMBER(learnt->scaling.usual, 1e-100, DBL_MAX);
    CODE_NUMBER(learnt->scaling.quantum, 0, DBL_MAX);
    CODE_INTEGER(learnt->by_phase.count, 0, MOST_PHASES);
    if (learnt->by_phase.count > 0)
        code_season(codec, learnt->has_times, &learnt->by_phase.season);
    for (int k = 0; k < learnt->by_phase.count; k++)
        learnt->by_phase.variances[k] =
            (float)code_number(codec, learnt->by_phase.variances[k], 1e-10, 1e10);
    CODE_NUMBER(learnt->level, -1e200, 1e200);
    CODE_NUMBER(learnt->regime, 0, 1e10);
    CODE_NUMBER(learnt->least, 0, 1e30);
    CODE_NUMBER(learnt->dip, 0, 0.99);
    CODE_NUMBER(learnt->dip_unit, 1e-150, 1e150);
    CODE_NUMBER(learnt->ramp_noise, 0, LARGEST);
    CODE_NUMBER(learnt->extra_wander, 0, 1e20);
}

uint64_t code_learnt(Codec *codec, Learnt *learnt)
{
    if (codec->is_reading)
        *learnt = (Learnt){.options = esoc_no_options()};
    codec_begin(codec, "esL");
    code_options(codec, &learnt->options);
    CODE_FLAG(learnt->has_times);
    CODE_FLAG(learnt->may_drop_slope);
    CODE_FLAG(learnt->non_negative);
    CODE_INTEGER(learnt->n_rows, 0, ESOC_MAX_ROWS);
    CODE_TIME(learnt->first_time);
    CODE_NUMBER(learnt->step, 0, learnt->has_times ? 1e19 : 0);
    codec_require(codec,
                  learnt->step >= 1 || (learnt->step == 0 && learnt->options.gaps == SWITCH_OFF));
    CODE_NUMBER(learnt->centre, -DBL_MAX, DBL_MAX);
    CODE_NUMBER(learnt->scale, 1e-291, 1e300);
    CODE_NUMBER(learnt->unit, 1e-301, DBL_MAX);
    CODE_NUMBER(learnt->drift, -LARGEST, LARGEST);
    CODE_NUMBER(learnt->quantum, 0, DBL_MAX);
    code_noise(codec, learnt);
    CODE_INTEGER(learnt->n_tables, 0, MAX_SEASONS);
    for (SeasonTable *table = learnt->tables; table < learnt->tables + learnt->n_tables; table++) {
        code_season(codec, learnt->has_times, &table->cycle.season);
        CODE_INTEGER(table->cycle.n_bins, 1, MOST_BINS);
        CODE_NUMBER(table->cycle.origin, -2, 2);
        table->profile = code_floats(codec, table->profile, table->cycle.n_bins);
        table->weekends = code_floats(codec, table->weekends, table->cycle.n_bins);
        table->jitter = code_floats(codec, table->jitter, table->cycle.n_bins);
    }
    code_habits(codec, &learnt->habits);
    /* Release 0.2.0 took the rounding of a few equal readings for their noise. */
    if (codec->is_reading && learnt->n_rows < FEWEST_READINGS_LEARNT &&
        learnt->options.noise < 64 * ROUNDING * learnt->unit)
        learnt_forget_noise(learnt);
    return codec_end(codec);
}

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
    code_watch(codec, &position->watch);
    position->last = position->watch.latest_row;
    code_open_rows(codec, has_times, position->last, open);
    codec_end(codec);
}
