/* The watchers' part of a state. Their numbers only feed tests, so any value is safe among them. */
#include "state/format.h"

#define CODE_ROWS(field) CODE_INTEGER(field, 0, MOST_ROWS_EVER)

static void code_mark(Codec *codec, Mark *mark)
{
    CODE_ROWS(mark->n);
    CODE_TIME(mark->time);
}

void code_incident(Codec *codec, Incident *incident)
{
    if (!code_integer(codec, incident->first.n > 0, 0, 1))
        return;
    code_mark(codec, &incident->first);
    code_mark(codec, &incident->last);
    CODE_ANY(incident->value);
    CODE_ANY(incident->expected);
    CODE_ANY(incident->excess);
    CODE_INTEGER(incident->kind, 0, EVENT_KINDS - 1);
    CODE_FLAG(incident->lasts);
}

static void code_silence(Codec *codec, SilenceHabits *silence)
{
    CODE_NUMBER(silence->step, 0, 1e19);
    CODE_NUMBER(silence->shortest, 1, INFINITY);
    CODE_INTEGER(silence->closures.count, 0,
                 silence->step < 2 * WEEK_MICROSECONDS ? MAX_CLOSURES : 0);
    for (int k = 0; k < silence->closures.count; k++) {
        Closure *closure = &silence->closures.list[k];

        CODE_INTEGER(closure->period, 1, (int64_t)WEEK_MICROSECONDS);
        CODE_INTEGER(closure->start, 0, closure->period);
        CODE_INTEGER(closure->length, 0, closure->period);
    }
}

void code_habits(Codec *codec, Habits *habits)
{
    CODE_INTEGER(habits->soon, 1, ESOC_MAX_ROWS);
    CODE_INTEGER(habits->scatter_block, 1, ESOC_MAX_ROWS);
    CODE_ANY(habits->finest_move);
    for (Run *run = habits->flat.longest; run < habits->flat.longest + HABITUAL; run++) {
        CODE_ROWS(run->first_n);
        CODE_ROWS(run->length);
        CODE_ANY(run->value);
    }
    for (int k = 0; k < RAMP_SCALES; k++) {
        CODE_ANY(habits->ramp.centre[k]);
        CODE_ANY(habits->ramp.spread[k]);
    }
    CODE_ANY(habits->ramp.range);
    code_silence(codec, &habits->silence);
}

static void code_flags(Codec *codec, FlagWatch *flags)
{
    code_incident(codec, &flags->burst);
    code_incident(codec, &flags->step);
    code_incident(codec, &flags->excursion);
    code_incident(codec, &flags->earlier);
    CODE_ANY(flags->level);
    CODE_ANY(flags->level_before);
    CODE_ANY(flags->farthest);
    if (codec->version == 1) {
        flags->reading = flags->recent = flags->usual = flags->level;
        flags->usual_before = flags->level_before;
        return;
    }
    CODE_ANY(flags->reading);
    CODE_ANY(flags->recent);
    CODE_ANY(flags->usual);
    CODE_ANY(flags->usual_before);
}

static void code_flat(Codec *codec, FlatWatch *flat)
{
    code_mark(codec, &flat->first);
    CODE_ROWS(flat->length);
    CODE_ROWS(flat->n_moves);
    CODE_ANY(flat->value);
    CODE_ANY(flat->expected);
}

static void code_ramp_block(Codec *codec, RampBlock *block)
{
    CODE_ANY(block->level);
    CODE_ANY(block->season);
    CODE_ANY(block->shape);
}

static void code_ramp(Codec *codec, RampWatch *ramp)
{
    CODE_ROWS(ramp->n_rows);
    for (RampScale *scale = ramp->scales; scale < ramp->scales + RAMP_SCALES; scale++) {
        code_ramp_block(codec, &scale->filling);
        code_ramp_block(codec, &scale->previous);
        code_mark(codec, &scale->block_start);
        /* The rest matters only during a run of moves. */
        if (CODE_ANY(scale->evidence) == 0)
            continue;
        code_mark(codec, &scale->start);
        code_ramp_block(codec, &scale->at_start);
        CODE_ANY(scale->most_evidence);
    }
    code_incident(codec, &ramp->incident);
    CODE_ANY(ramp->level_before);
}

static void code_scatter_block(Codec *codec, ScatterBlock *block)
{
    code_mark(codec, &block->first);
    CODE_ANY(block->noise);
    CODE_ANY(block->size);
}

static void code_scatter(Codec *codec, ScatterWatch *scatter)
{
    CODE_ANY(scatter->previous);
    CODE_ROWS(scatter->n_blocks);
    CODE_ROWS(scatter->n_rows);
    CODE_FLAG(scatter->has_loud_row);
    code_scatter_block(codec, &scatter->filling);
    for (int k = 0; k < LENGTH_OF(scatter->blocks); k++)
        code_scatter_block(codec, &scatter->blocks[k]);
    code_scatter_block(codec, &scatter->highest);
    code_incident(codec, &scatter->incident);
    CODE_ANY(scatter->ordinary);
}

void code_watch(Codec *codec, Watch *watch)
{
    code_mark(codec, &watch->latest);
    code_mark(codec, &watch->latest_row);
    CODE_ANY(watch->smoothed);
    code_flags(codec, &watch->flags);
    code_flat(codec, &watch->flat);
    code_ramp(codec, &watch->ramp);
    code_scatter(codec, &watch->scatter);
}
