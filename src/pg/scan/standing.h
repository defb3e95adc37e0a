/* A series' row in the table <destination>_series: how far it is judged, and when it is due. */
#ifndef MIQPTW_PG_SCAN_STANDING_H
#define MIQPTW_PG_SCAN_STANDING_H

#include "pg/scan/batch.h"

#include "state/verdicts.h"

/* The column "notes", format 1. Times and lengths are in microseconds. */
enum Note {
    NOTE_SETTINGS,    /* a checksum of those that it was learnt with */
    NOTE_FINGERPRINT, /* of its open rows */
    NOTE_SILENT_AT,
    NOTE_LOOK_AT,       /* when a silent series is next looked for */
    NOTE_LAST_LATENESS, /* of its newest row, when that was found */
    NOTE_LATENESS,      /* the lesser of the last two */
    NOTE_LEARNT_UNTIL,
    NOTE_FLAGS, /* since it was learnt */
    NOTES,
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
    Timestamp learn_again_at; /* by its own rows' times */
    double spacing;           /* in microseconds */
    int64 n_learnt;
    int64 notes[NOTES];
    bool has_failed;
} Standing;

/* The columns of the table or batch `alias`, for a select list. */
char *standing_list(const ScanJob *scan, const char *alias, bool is_table);

/* Whatever is missing or makes no sense leads to learning the series again. */
Standing standing_from(Fields fields);

/* Fills the columns before the error. */
void standing_to(const Standing *standing, Datum *values, bool *nulls);

int64 standing_settings(const ScanJob *scan);

/* Whether its own rows have stopped for long enough, at the run's end, to look for a silence. */
bool standing_is_overdue(const ScanJob *scan, const Standing *standing);

/*
 * Whether it should be learnt again, now that these verdicts are known. It may set a time for that.
 */
bool standing_wants_learning(const ScanJob *scan, bool is_small, Standing *standing,
                             const Verdicts *verdicts);

Standing standing_after(const ScanJob *scan, const Standing *before, const Verdicts *verdicts);

#endif
