/*
 * What one run of a scan finds in one series. It is learnt where the rows are, and travels as
 * bytes.
 */
#ifndef MIQPTW_STATE_VERDICTS_H
#define MIQPTW_STATE_VERDICTS_H

#include "state/format.h"

/* Times are in microseconds. */
typedef struct ScanSettings {
    int64_t revise;  /* negative: from the spacing */
    int64_t present; /* rows after this may come from a wrong clock */
    int64_t now;     /* nothing more was read before this */
} ScanSettings;

typedef struct Flag {
    int64_t time;
    double value;
    EsocPoint point;
} Flag;

typedef struct Verdicts {
    Bytes error;  /* if there is one, only the counts and `newest` are set besides */
    Bytes learnt; /* empty unless it is new */
    Bytes position;
    int64_t settled;     /* the verdicts up to this time are final */
    int64_t newest;      /* row */
    int64_t fingerprint; /* of the rows after `settled` */
    int64_t n_rows;
    int64_t n_learnt;
    int64_t n_since_learnt;
    double step;
    int64_t silent_at; /* before this, no silence can be long enough to report */
    int n_flags;
    Flag *flags; /* one for each time at most */
    int n_incidents;
    Incident *incidents;
} Verdicts;

/* Each series is sorted, and has only finite times. The first needs a row. */
Verdicts verdicts_by_learning(Host *host, const Series *series, const EsocOptions *options,
                              ScanSettings settings);

/* The rows are those after `settled`. The options must be those that were learnt with. */
Verdicts verdicts_by_resuming(Host *host, Bytes learnt, Bytes position, int64_t settled,
                              const Series *rows, const EsocOptions *options,
                              ScanSettings settings);

/* What a scan has kept since it last learnt a series. */
typedef struct LastLearning {
    Bytes learnt; /* empty if there was none */
    int64_t read_from;
    uint64_t seen; /* the fingerprint of the rows after those that were settled then */
} LastLearning;

/* How the rows that a series has just been learnt from compare with those that were judged. */
typedef struct Review {
    int64_t read_from;
    int64_t first_row;
    TimeSpan changed;
} Review;

Review verdicts_review(Host *host, const LastLearning *last, const Verdicts *verdicts,
                       int64_t read_from);

/* Enough rows to learn the seasons that such a spacing can show. */
double usual_history(double step);

void code_verdicts(Codec *codec, Verdicts *verdicts);

#endif
