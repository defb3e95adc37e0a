#include "state/format.h"

#include <string.h>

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

static void code_skips(Codec *codec, Skips *skips)
{
    int64_t earliest = START_OF_TIME;

    skips->count = code_count(codec, skips->count, MOST_SKIPS);
    if (codec->is_reading)
        skips->list = HOST_NEW_ZEROED(codec->host, Skip, skips->count);
    for (int k = 0; k < skips->count; k++) {
        CODE_INTEGER(skips->list[k].first, earliest, END_OF_TIME - 1);
        earliest = CODE_INTEGER(skips->list[k].end, skips->list[k].first + 1, END_OF_TIME - 1);
    }
}

/* They end the part, and only if one of them is given. */
static void code_rare_options(Codec *codec, EsocOptions *options)
{
    if (codec->is_reading ? codec->version == 1 || codec->at == codec->part_end
                          : isnan(options->min_ratio) && options->skips.count == 0)
        return;
    CODE_OPTION(options->min_ratio, 0, DBL_MAX);
    code_skips(codec, &options->skips);
}

static void code_noise(Codec *codec, Learnt *learnt)
{
    CODE_INTEGER(learnt->noise.scaling.exponent, 0, 2);
    CODE_NUMBER(learnt->noise.scaling.usual, 1e-100, DBL_MAX);
    CODE_NUMBER(learnt->noise.scaling.quantum, 0, DBL_MAX);
    CODE_INTEGER(learnt->noise.by_phase.count, 0, MOST_PHASES);
    if (learnt->noise.by_phase.count > 0)
        code_season(codec, learnt->has_times, &learnt->noise.by_phase.season);
    for (int k = 0; k < learnt->noise.by_phase.count; k++)
        learnt->noise.by_phase.variances[k] =
            (float)code_number(codec, learnt->noise.by_phase.variances[k], 1e-10, 1e10);
    CODE_NUMBER(learnt->level, -1e200, 1e200);
    CODE_NUMBER(learnt->regime, 0, 1e10);
    CODE_NUMBER(learnt->noise.least, 0, 1e30);
    CODE_NUMBER(learnt->dips.busy.ordinary, 0, 0.99);
    if (codec->version > 1) {
        CODE_NUMBER(learnt->dips.quiet.ordinary, 0, 0.99);
        CODE_NUMBER(learnt->dips.quiet.quantum, 0, DBL_MAX);
    }
    CODE_NUMBER(learnt->dips.unit, 1e-150, 1e150);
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
    CODE_NUMBER(learnt->dips.busy.quantum, 0, DBL_MAX);
    code_noise(codec, learnt);
    code_tables(codec, learnt->has_times, &learnt->tables);
    code_habits(codec, &learnt->habits);
    if (codec->version > 1)
        code_ledger(codec, &learnt->ledger);
    code_rare_options(codec, &learnt->options);
    /* Release 0.2.0 took the rounding of a few equal readings for their noise. */
    if (codec->version == 1 && learnt->n_rows < FEWEST_READINGS_LEARNT &&
        learnt->options.noise < 64 * ROUNDING * learnt->unit)
        learnt_forget_noise(learnt);
    return codec_end(codec);
}
