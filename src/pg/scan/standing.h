/* A series' row in the table <destination>_series: how far it is judged, and when it is due. */
#ifndef MIQPTW_PG_SCAN_STANDING_H
#define MIQPTW_PG_SCAN_STANDING_H

#include "pg/scan/batch.h"

#include "state/verdicts.h"

/* A series that ends before it is this old, in microseconds, has died young. */
#define YOUNG_LIFE DAY_MICROSECONDS

/* The column "notes". Times and lengths are in microseconds. */
enum Note {
    NOTE_SETTINGS,    /* a checksum of the settings that it was learnt with */
    NOTE_FINGERPRINT, /* of its open rows */
    NOTE_SILENT_AT,
    NOTE_FOUND_SILENT,  /* when it was last found silent; DT_NOBEGIN if it is not */
    NOTE_LONGEST_DELAY, /* for which a row was due and not yet there */
    NOTE_SECOND_DELAY,  /* the next longest, in another run */
    NOTE_LEARNT_UNTIL,
    NOTE_SURPRISES, /* since it was learnt */
    NOTES_OF_0_2_0,
    NOTE_LEARNT_FROM = NOTES_OF_0_2_0,
    NOTE_SEEN,         /* the fingerprint of all rows after those in its ledger */
    NOTE_SILENCE_TOLD, /* the start of the latest that was announced while it lasted */
    NOTE_ALERTING,
    NOTE_LEARNT_SPAN,      /* from the first row that it was learnt from to the last */
    NOTE_LAST_SETTLED,     /* the row that a counter's first open row grows from */
    NOTE_NEWEST_IN_SOURCE, /* empty buckets go on without any */
    NOTES,
};

/* What the column "alert_memory" holds, so that most runs need not read it. */
enum AlertingState {
    ALERTING_UNKNOWN, /* no run with alerts has judged the series */
    ALERTING_BLANK,   /* nothing, as it has had no incident */
    ALERTING_CALM,
    ALERTING_WAITING, /* an open episode that has not fired */
    ALERTING_TOLD,
};

enum StandingColumn {
    STANDING_ID,
    STANDING_JUDGED_UNTIL,
    STANDING_NEWEST_ROW,
    STANDING_LEARN_AGAIN_AT,
    STANDING_SPACING,
    STANDING_N_LEARNT,
    STANDING_NOTES,
    STANDING_LAST_ERROR,
    STANDING_POSITION,
    STANDING_LEARNT,
    STANDING_COLUMNS,
};

extern const Column standing_columns[STANDING_COLUMNS];

typedef struct Standing {
    int64 id;               /* 0 for a series without a row */
    Timestamp judged_until; /* DT_NOBEGIN if no run has judged it */
    Timestamp newest_row;
    Timestamp learn_again_at; /* at the latest */
    double spacing;           /* in microseconds */
    int64 n_learnt;
    int64 notes[NOTES];
    bool has_failed;
} Standing;

/* The columns of the table or batch `alias`, for a select list. Without an alias they are null. */
char *standing_list(const ScanJob *scan, const char *alias, bool is_table);

/* Whatever is missing or makes no sense leads to learning the series again. */
Standing standing_from(Fields fields);

/* Fills the columns before the error. */
void standing_to(const Standing *standing, Datum *values, bool *nulls);

/* A checksum of the settings that all series share, and of all those of one series. */
int64 standing_shared_settings(const ScanJob *scan);
int64 standing_settings(const ScanJob *scan, int64 shared, Fields keys);

static inline bool standing_is_silent(const Standing *standing)
{
    return standing->id != 0 && !standing->has_failed &&
           !TIMESTAMP_IS_NOBEGIN(standing->notes[NOTE_FOUND_SILENT]);
}

/* The same as a condition on the series table. */
char *standing_is_silent_sql(const ScanJob *scan);

static inline double standing_lifetime(const Standing *standing)
{
    return greater(standing->spacing * (double)standing->n_learnt,
                   (double)standing->notes[NOTE_LEARNT_SPAN]);
}

/* Whether its own rows have stopped for long enough, at the run's end, to look for a silence. */
bool standing_is_overdue(const ScanJob *scan, const Standing *standing);

/* Whether this run asks for new rows of a silent series. */
bool standing_is_looked_for(const ScanJob *scan, bool learns_cheaply, const Standing *standing,
                            Timestamp last_run);

/* A series that must be learnt again before this time is old enough to take its turn now. */
Timestamp standing_turn_limit(const ScanJob *scan);

/* Takes note of the rows after its watermark, which the run before, at `last_run`, did not all see.
 */
void standing_see_rows(Standing *standing, const Series *rows, Timestamp last_run);

/* Whether these verdicts call for learning it again now. It may set a time for that instead. */
bool standing_wants_learning(bool learns_cheaply, Standing *standing, const Verdicts *verdicts);

Standing standing_after(const ScanJob *scan, const Standing *before, const Verdicts *verdicts);

#endif
