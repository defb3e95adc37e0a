#include "pg/events.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

const char *const event_names[EVENT_KINDS] = {"outlier", "shift",   "ramp",
                                              "flat",    "scatter", "silence"};

RecordType *event_type(Oid type)
{
    static const Oid columns[] = {TEXTOID,   INT8OID,   INT8OID,   TIMESTAMPTZOID, TIMESTAMPTZOID,
                                  FLOAT8OID, FLOAT8OID, FLOAT8OID, FLOAT8OID};

    return record_type(type, columns, lengthof(columns));
}

static Datum event_datum(const Incident *incident, bool has_times, const RecordType *type)
{
    double change = incident_change(incident);
    Datum values[] = {
        CStringGetTextDatum(event_names[incident->kind]),
        Int64GetDatum(incident->first.n),
        Int64GetDatum(incident->last.n),
        TimestampTzGetDatum(incident->first.time),
        TimestampTzGetDatum(incident->last.time),
        Float8GetDatum(incident->value),
        Float8GetDatum(incident->expected),
        Float8GetDatum(change),
        Float8GetDatum(incident_severity(incident)),
    };
    bool nulls[lengthof(values)] = {[3] = !has_times,
                                    !has_times || incident->lasts,
                                    isnan(incident->value),
                                    isnan(incident->expected),
                                    isnan(change)};

    return HeapTupleGetDatum(heap_form_tuple(type->descriptor, values, nulls));
}

ArrayType *events_array(const Incidents *incidents, bool has_times, const RecordType *type)
{
    Datum *events = palloc(incidents->count * sizeof(Datum));

    for (int k = 0; k < incidents->count; k++) {
        CHECK_FOR_INTERRUPTS();
        events[k] = event_datum(&incidents->items[k], has_times, type);
    }
    return construct_array(events, incidents->count, type->descriptor->tdtypeid, -1, false,
                           TYPALIGN_DOUBLE);
}
