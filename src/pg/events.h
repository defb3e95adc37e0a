/* Incidents as esoc_event values. */
#ifndef MIQPTW_PG_EVENTS_H
#define MIQPTW_PG_EVENTS_H

#include "pg/record.h"

#include "events/event.h"

extern const char *const event_names[EVENT_KINDS];

/* `type` is esoc_event or its array type. */
RecordType *event_type(Oid type);

ArrayType *events_array(const Incidents *incidents, bool has_times, const RecordType *type);

#endif
