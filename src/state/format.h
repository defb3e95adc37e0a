/*
 * The stored form of a state, version 2: the part "esL" has the estimates, and "esP" the position
 * and the rows after it. A later release must still read this, so a change here is a new version.
 * Where version 1 differs, the reader asks the codec which it has.
 */
#ifndef MIQPTW_STATE_FORMAT_H
#define MIQPTW_STATE_FORMAT_H

#include "state/codec.h"
#include "state/state.h"

/* PostgreSQL's times begin here. */
#define START_OF_TIME INT64_C(-211813488000000000)
#define MOST_ROWS_EVER (INT64_C(1) << 50)
/* In the model's units. */
#define LARGEST 1e70

/* Rows whose verdicts may still change. A scan keeps none, since it reads them again. */
typedef struct OpenRows {
    int n;
    double *values;
    int64_t *times; /* if the series has times */
    uint8_t *kinds; /* as last reported */
} OpenRows;

/* Returns the part's checksum. The zone that is read has only its name. */
uint64_t code_learnt(Codec *codec, Learnt *learnt);

/* A position belongs to the estimates with that checksum. */
void code_position(Codec *codec, uint64_t of_learnt, bool has_times, Position *position,
                   OpenRows *open);

void code_incident(Codec *codec, Incident *incident);
void code_habits(Codec *codec, Habits *habits);
void code_watch(Codec *codec, Watch *watch);

#define CODE_TIME(field) CODE_INTEGER(field, START_OF_TIME, END_OF_TIME - 1)

#endif
