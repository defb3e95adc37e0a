#include "pg/scan/standing.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"

#include "pg/scan/groups.h"

/* So many new flags suggest that the series has changed, and so does one shift or two silences. */
#define SURPRISES_FOR_LEARNING 4
/* Without an index on the keys, learning reads the whole history, so series wait for each other. */
#define LEARNING_ROUND (2 * HOUR_MICROSECONDS)
/* Short of a day by as long as a schedule may have between its runs. */
#define LEARNING_DEADLINE (23 * HOUR_MICROSECONDS)
#define RETRY_AFTER HOUR_MICROSECONDS
/* A silent series is looked for again after this share of its silence, where that is cheap. */
#define BACK_OFF 0.125
#define OVERDUE_STEPS 10
/* A delay is usual up to these multiples of the longest and of the second longest. */
#define BEYOND_LONGEST_DELAY 1.5
#define BEYOND_SECOND_DELAY 3
/* What is left of the delays after each day. */
#define DELAYS_KEPT 0.97

const Column standing_columns[STANDING_COLUMNS] = {
    {"series_id", INT8OID},        {"judged_until", CLOCK_OID}, {"newest_row", CLOCK_OID},
    {"learn_again_at", CLOCK_OID}, {"spacing", FLOAT8OID},      {"n_learnt", INT8OID},
    {"notes", INT8ARRAYOID},       {"last_error", TEXTOID},     {"position", BYTEAOID},
    {"learnt", BYTEAOID},
};

char *standing_list(const ScanJob *scan, const char *alias, bool is_table)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int k = 0; k < STANDING_COLUMNS; k++)
        if (alias)
            appendStringInfo(&list, "%s%s.%s", k ? ", " : "", alias,
                             quote_identifier(is_table
                                                  ? scan_own_name(scan, standing_columns[k].name)
                                                  : standing_columns[k].name));
        else
            appendStringInfo(&list, "%sNULL", k ? ", " : "");
    return list.data;
}

static Timestamp finite_time(Fields fields, int column)
{
    Timestamp time = fields.nulls[column] ? DT_NOBEGIN : DatumGetTimestamp(fields.values[column]);

    return TIMESTAMP_NOT_FINITE(time) ? DT_NOBEGIN : time;
}

Standing standing_from(Fields fields)
{
    double seconds =
        fields.nulls[STANDING_SPACING] ? 0 : DatumGetFloat8(fields.values[STANDING_SPACING]);
    Standing standing = {
        .id = fields.nulls[STANDING_ID] ? 0 : DatumGetInt64(fields.values[STANDING_ID]),
        .judged_until = finite_time(fields, STANDING_JUDGED_UNTIL),
        .newest_row = finite_time(fields, STANDING_NEWEST_ROW),
        .learn_again_at = finite_time(fields, STANDING_LEARN_AGAIN_AT),
        .spacing = seconds > 0 ? seconds * USECS_PER_SEC : 0,
        .n_learnt =
            fields.nulls[STANDING_N_LEARNT] ? 0 : DatumGetInt64(fields.values[STANDING_N_LEARNT]),
        .has_failed = !fields.nulls[STANDING_LAST_ERROR],
    };
    ArrayType *notes =
        fields.nulls[STANDING_NOTES] ? NULL : DatumGetArrayTypeP(fields.values[STANDING_NOTES]);

    int count = notes && ARR_NDIM(notes) == 1 && !ARR_HASNULL(notes) ? ARR_DIMS(notes)[0] : 0;

    standing.notes[NOTE_FOUND_SILENT] = standing.notes[NOTE_LAST_SETTLED] =
        standing.notes[NOTE_NEWEST_IN_SOURCE] = DT_NOBEGIN;
    if (count >= NOTES_OF_0_2_0 && count <= NOTES)
        memcpy(standing.notes, ARR_DATA_PTR(notes), count * sizeof(int64));
    if (count <= NOTE_SILENCE_TOLD || count > NOTES)
        standing.notes[NOTE_SILENCE_TOLD] =
            standing_is_silent(&standing) ? standing.newest_row : DT_NOBEGIN;
    standing.notes[NOTE_SURPRISES] = Min(standing.notes[NOTE_SURPRISES], SURPRISES_FOR_LEARNING);
    return standing;
}

void standing_to(const Standing *standing, Datum *values, bool *nulls)
{
    values[STANDING_ID] = Int64GetDatum(standing->id);
    values[STANDING_JUDGED_UNTIL] = TimestampGetDatum(standing->judged_until);
    values[STANDING_NEWEST_ROW] = TimestampGetDatum(standing->newest_row);
    values[STANDING_LEARN_AGAIN_AT] = TimestampGetDatum(standing->learn_again_at);
    values[STANDING_SPACING] = Float8GetDatum(standing->spacing / USECS_PER_SEC);
    values[STANDING_N_LEARNT] = Int64GetDatum(standing->n_learnt);
    values[STANDING_NOTES] = bigint_array(standing->notes, NOTES);
    nulls[STANDING_ID] = standing->id == 0;
    nulls[STANDING_JUDGED_UNTIL] = TIMESTAMP_IS_NOBEGIN(standing->judged_until);
}

int64 standing_shared_settings(const ScanJob *scan)
{
    const char *text =
        psprintf("%s %.0f %u", JsonbToCString(NULL, &DatumGetJsonbP(scan->options_json)->root, 0),
                 scan->history, scan->time_type);

    return (int64)checksum_of((Bytes){(const uint8_t *)text, strlen(text)});
}

int64 standing_settings(const ScanJob *scan, int64 shared, Fields keys)
{
    return scan->definition ? shared ^ metric_of(scan, keys)->checksum : shared;
}

char *standing_is_silent_sql(const ScanJob *scan)
{
    return scan_sql(scan, "({.last_error} IS NULL AND {.notes}[%s] {>} '%s'::bigint)",
                    psprintf("%d", NOTE_FOUND_SILENT + 1), psprintf(INT64_FORMAT, DT_NOBEGIN));
}

/* A feed that comes late or in batches is not silent in between. Twice shows that it does. */
bool standing_is_overdue(const ScanJob *scan, const Standing *standing)
{
    double usual_delay = lesser(BEYOND_LONGEST_DELAY * (double)standing->notes[NOTE_LONGEST_DELAY],
                                BEYOND_SECOND_DELAY * (double)standing->notes[NOTE_SECOND_DELAY]);

    return time_before(scan->now, greater(usual_delay, 0)) > standing->notes[NOTE_SILENT_AT];
}

Timestamp standing_turn_limit(const ScanJob *scan)
{
    return time_after(scan->now, LEARNING_DEADLINE - LEARNING_ROUND);
}

static void note_delay(Standing *standing, double length)
{
    int64 *notes = standing->notes;
    int64 delay = (int64)lesser(length, 1e18);

    notes[NOTE_SECOND_DELAY] = Max(notes[NOTE_SECOND_DELAY], Min(delay, notes[NOTE_LONGEST_DELAY]));
    notes[NOTE_LONGEST_DELAY] = Max(notes[NOTE_LONGEST_DELAY], delay);
}

void standing_see_rows(Standing *standing, const Series *rows, Timestamp last_run)
{
    int64 *notes = standing->notes;
    uint64 fingerprint = fingerprint_of(rows, 0, rows->n);
    int first_new = rows->n;

    notes[NOTE_SEEN] =
        (int64)((uint64)notes[NOTE_SEEN] - (uint64)notes[NOTE_FINGERPRINT] + fingerprint);
    notes[NOTE_FINGERPRINT] = (int64)fingerprint;
    while (first_new > 0 && rows->times[first_new - 1] > standing->newest_row)
        first_new--;
    if (first_new == rows->n)
        return;

    Timestamp arrived = rows->times[first_new];
    double silence = (double)notes[NOTE_SILENT_AT] - (double)standing->newest_row;
    double gap = time_between(standing->newest_row, arrived);

    if (arrived <= last_run)
        note_delay(standing, time_between(arrived, last_run));
    if (first_new == 0)
        return;

    double gap_before = time_between(
        first_new > 1 ? rows->times[first_new - 2] : standing->judged_until, standing->newest_row);

    /* A lone row between two silences shows that rows have become rarer. */
    if (lesser(gap, gap_before) > silence) {
        note_delay(standing, gap);
        note_delay(standing, gap_before);
    }
}

static Timestamp next_multiple(Timestamp time, double length)
{
    return time_after(time, length - (double)floor_mod(time, (int64)length));
}

bool standing_wants_learning(bool learns_cheaply, Standing *standing, const Verdicts *verdicts)
{
    int64 *surprises = &standing->notes[NOTE_SURPRISES];
    bool has_gap = false;

    for (const Flag *flag = verdicts->flags; flag < verdicts->flags + verdicts->n_flags; flag++)
        if (flag->point.is_shift ? flag->time > standing->notes[NOTE_LEARNT_UNTIL]
                                 : flag->time > standing->newest_row)
            *surprises += flag->point.is_shift ? SURPRISES_FOR_LEARNING : 1;
    for (int k = 0; k < verdicts->n_incidents; k++)
        has_gap |= verdicts->incidents[k].kind == EVENT_SILENCE && !verdicts->incidents[k].lasts &&
                   verdicts->incidents[k].last.time > standing->newest_row;
    *surprises += has_gap ? SURPRISES_FOR_LEARNING / 2 : 0;
    /* Fresh estimates confirm each surprise. Gaps that recur would each be announced until then. */
    if (learns_cheaply ? *surprises > 0 : has_gap && *surprises >= SURPRISES_FOR_LEARNING)
        return true;
    if (*surprises >= SURPRISES_FOR_LEARNING)
        standing->learn_again_at =
            Min(standing->learn_again_at, next_multiple(verdicts->newest, LEARNING_ROUND));
    return verdicts->n_since_learnt >=
           (verdicts->n_learnt < FEWEST_READINGS_LEARNT ? 1 : verdicts->n_learnt);
}

static void note_learning(const ScanJob *scan, const Verdicts *verdicts, Standing *standing)
{
    int64 *notes = standing->notes;
    double days = clamp(
        ((double)verdicts->newest - (double)notes[NOTE_LEARNT_UNTIL]) / DAY_MICROSECONDS, 0, 1);

    /* Without an index on the keys, all are learnt in one pass. */
    standing->learn_again_at = !scan_has_groups(scan) || scan->has_key_index
                                   ? time_after(scan->now, LEARNING_DEADLINE)
                                   : next_multiple(scan->now, DAY_MICROSECONDS);
    standing->spacing = verdicts->step;
    standing->n_learnt = verdicts->n_learnt;
    notes[NOTE_LONGEST_DELAY] =
        (int64)(clamp((double)notes[NOTE_LONGEST_DELAY], 0, 1e18) * pow(DELAYS_KEPT, days));
    notes[NOTE_SECOND_DELAY] =
        (int64)(clamp((double)notes[NOTE_SECOND_DELAY], 0, 1e18) * pow(DELAYS_KEPT, days));
    notes[NOTE_LEARNT_UNTIL] = verdicts->newest;
    notes[NOTE_SURPRISES] = 0;
    notes[NOTE_SEEN] = verdicts->fingerprint;
}

Standing standing_after(const ScanJob *scan, const Standing *before, const Verdicts *verdicts)
{
    Standing after = *before;

    after.has_failed = verdicts->error.size > 0;
    after.newest_row = Max(verdicts->newest, MIN_TIMESTAMP);
    if (after.has_failed) {
        after.newest_row = Min(after.newest_row, Max(scan->now, before->newest_row));
        after.learn_again_at = time_after(after.newest_row, RETRY_AFTER);
        return after;
    }
    if (verdicts->learnt.size > 0)
        note_learning(scan, verdicts, &after);
    after.judged_until = Max(verdicts->settled, MIN_TIMESTAMP);
    after.notes[NOTE_FINGERPRINT] = verdicts->fingerprint;
    after.notes[NOTE_SILENT_AT] =
        verdicts->silent_at < INT64_MAX
            ? verdicts->silent_at
            : time_after(after.newest_row,
                         greater(DAY_MICROSECONDS, OVERDUE_STEPS * after.spacing));
    after.notes[NOTE_FOUND_SILENT] = DT_NOBEGIN;
    if (!standing_is_overdue(scan, &after))
        return after;
    after.notes[NOTE_FOUND_SILENT] = scan->now;
    for (int k = 0; k < verdicts->n_incidents; k++)
        if (verdicts->incidents[k].kind == EVENT_SILENCE && verdicts->incidents[k].lasts)
            after.notes[NOTE_SILENCE_TOLD] = verdicts->incidents[k].first.time;
    return after;
}

/* At multiples of a power of two, so that series of about one age are looked for together. */
bool standing_is_looked_for(const ScanJob *scan, bool learns_cheaply, const Standing *standing,
                            Timestamp last_run)
{
    double age = clamp((double)scan->now - (double)standing->newest_row, 8, 1e18);
    int bits = ilogb(age * (learns_cheaply ? BACK_OFF : 1));

    return !scan_has_groups(scan) || scan->now >> bits != last_run >> bits;
}
