#include "pg/scan/standing.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"

/* So many new flags suggest that the series has changed. */
#define FLAGS_FOR_LEARNING 3
/* Without an index on the keys, learning reads the whole history, so series wait for each other. */
#define LEARNING_ROUND (2 * HOUR_MICROSECONDS)
#define RETRY_AFTER HOUR_MICROSECONDS
/* A silent series is looked for again after this share of its silence. */
#define BACK_OFF 0.125
#define OVERDUE_STEPS 10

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
        appendStringInfo(&list, "%s%s.%s", k ? ", " : "", alias,
                         quote_identifier(is_table ? scan_own_name(scan, standing_columns[k].name)
                                                   : standing_columns[k].name));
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

    if (notes && ARR_NDIM(notes) == 1 && ARR_DIMS(notes)[0] == NOTES && !ARR_HASNULL(notes))
        memcpy(standing.notes, ARR_DATA_PTR(notes), sizeof(standing.notes));
    standing.notes[NOTE_FLAGS] = Min(standing.notes[NOTE_FLAGS], FLAGS_FOR_LEARNING);
    return standing;
}

void standing_to(const Standing *standing, Datum *values, bool *nulls)
{
    Datum notes[NOTES];

    for (int k = 0; k < NOTES; k++)
        notes[k] = Int64GetDatum(standing->notes[k]);
    values[STANDING_ID] = Int64GetDatum(standing->id);
    values[STANDING_JUDGED_UNTIL] = TimestampGetDatum(standing->judged_until);
    values[STANDING_NEWEST_ROW] = TimestampGetDatum(standing->newest_row);
    values[STANDING_LEARN_AGAIN_AT] = TimestampGetDatum(standing->learn_again_at);
    values[STANDING_SPACING] = Float8GetDatum(standing->spacing / USECS_PER_SEC);
    values[STANDING_N_LEARNT] = Int64GetDatum(standing->n_learnt);
    values[STANDING_NOTES] = PointerGetDatum(
        construct_array(notes, NOTES, INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
    nulls[STANDING_ID] = standing->id == 0;
    nulls[STANDING_JUDGED_UNTIL] = TIMESTAMP_IS_NOBEGIN(standing->judged_until);
}

int64 standing_settings(const ScanJob *scan)
{
    const char *text =
        psprintf("%s %.0f %u", JsonbToCString(NULL, &DatumGetJsonbP(scan->options_json)->root, 0),
                 scan->history, scan->time_type);

    return (int64)checksum_of((Bytes){(const uint8_t *)text, strlen(text)});
}

static Timestamp now_of(const ScanJob *scan)
{
    return Min(scan->until, scan->present);
}

bool standing_is_overdue(const ScanJob *scan, const Standing *standing)
{
    return time_before(now_of(scan), greater((double)standing->notes[NOTE_LATENESS], 0)) >
           standing->notes[NOTE_SILENT_AT];
}

static bool learns_cheaply(const ScanJob *scan)
{
    return scan->n_keys == 0 || scan->has_key_index;
}

static Timestamp next_multiple(Timestamp time, double length)
{
    return time_after(time, length - (double)floor_mod(time, (int64)length));
}

bool standing_wants_learning(const ScanJob *scan, bool is_small, Standing *standing,
                             const Verdicts *verdicts)
{
    for (const Flag *flag = verdicts->flags; flag < verdicts->flags + verdicts->n_flags; flag++)
        if (flag->point.is_shift ? flag->time > standing->notes[NOTE_LEARNT_UNTIL]
                                 : flag->time > standing->newest_row)
            standing->notes[NOTE_FLAGS] += flag->point.is_shift ? FLAGS_FOR_LEARNING : 1;
    /* Where it costs little, fresh estimates confirm each new flag. */
    if (standing->notes[NOTE_FLAGS] > 0 && (is_small || learns_cheaply(scan)))
        return true;
    if (standing->notes[NOTE_FLAGS] >= FLAGS_FOR_LEARNING)
        standing->learn_again_at =
            Min(standing->learn_again_at, next_multiple(verdicts->newest, LEARNING_ROUND));
    return verdicts->newest >= standing->learn_again_at ||
           verdicts->n_since_learnt >=
               (verdicts->n_learnt < FEWEST_READINGS_LEARNT ? 1 : verdicts->n_learnt);
}

Standing standing_after(const ScanJob *scan, const Standing *before, const Verdicts *verdicts)
{
    Standing after = *before;
    Timestamp now = now_of(scan);
    double age = greater((double)now - (double)verdicts->newest, 0);

    after.newest_row = Max(verdicts->newest, MIN_TIMESTAMP);
    if (verdicts->error.size > 0) {
        after.newest_row = Min(after.newest_row, Max(now, before->newest_row));
        after.learn_again_at = time_after(after.newest_row, RETRY_AFTER);
        return after;
    }
    if (verdicts->learnt.size > 0) {
        double chance = (double)((uint64)verdicts->fingerprint % 1024) / 1024;

        after.learn_again_at = learns_cheaply(scan)
                                   ? time_after(after.newest_row, (0.5 + chance) * DAY_MICROSECONDS)
                                   : next_multiple(after.newest_row, DAY_MICROSECONDS);
        after.spacing = verdicts->step;
        after.n_learnt = verdicts->n_learnt;
        after.notes[NOTE_LEARNT_UNTIL] = verdicts->newest;
        after.notes[NOTE_FLAGS] = 0;
    }
    /* A series that is always late is not silent. Twice in a row shows that it is. */
    if (verdicts->newest > before->newest_row) {
        after.notes[NOTE_LAST_LATENESS] = (int64)Min(age, 9e18);
        after.notes[NOTE_LATENESS] =
            Min(after.notes[NOTE_LAST_LATENESS], before->notes[NOTE_LAST_LATENESS]);
    }
    after.judged_until = Max(verdicts->settled, MIN_TIMESTAMP);
    after.notes[NOTE_FINGERPRINT] = verdicts->fingerprint;
    after.notes[NOTE_SILENT_AT] =
        verdicts->silent_at < INT64_MAX
            ? verdicts->silent_at
            : time_after(after.newest_row,
                         greater(DAY_MICROSECONDS, OVERDUE_STEPS * after.spacing));
    after.notes[NOTE_LOOK_AT] =
        standing_is_overdue(scan, &after) ? time_after(now, BACK_OFF * age) : DT_NOBEGIN;
    return after;
}
