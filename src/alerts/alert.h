/* What a person is told, and what a series remembers for that. Times are in microseconds. */
#ifndef MIQPTW_ALERTS_ALERT_H
#define MIQPTW_ALERTS_ALERT_H

#include <float.h>

#include "alerts/peaks.h"
#include "events/event.h"

typedef enum AlertStatus {
    ALERT_FIRING,
    ALERT_WORSE,
    ALERT_RESOLVED,
} AlertStatus;

/* Why an episode is resolved. */
typedef enum Ending {
    ENDING_PASSED,
    ENDING_STAYED,    /* it has become what is usual */
    ENDING_WITHDRAWN, /* later rows show that it was nothing */
    ENDING_FORGOTTEN, /* the series is no longer watched */
} Ending;

/* Incidents that lie close together. */
typedef struct Episode {
    int64_t id; /* that of its first alert; 0 while nobody has been told */
    int64_t started;
    int64_t active_until;
    double sizes[DIRECTIONS];
    Incident worst;
    Ending ending;      /* if it ended now */
    double told_size;   /* 0 if only kinds without a size were told */
    int64_t told_until; /* the end of the incident that was told last */
    bool told_silence;
} Episode;

typedef struct AlertMemory {
    int64_t old_until; /* incidents that began by then have been dealt with */
    int64_t news_from; /* and those that ended before this are never told */
    bool has_past;     /* the peaks cover the series' history */
    Peaks peaks;
    bool is_open;
    Episode episode;
} AlertMemory;

typedef struct Alert {
    int64_t id;
    int64_t episode;
    AlertStatus status;
    Ending ending;
    Incident event;
    int rank;
    double lasted; /* the episode, so far */
} Alert;

typedef struct Alerts {
    Host *host;
    int64_t last_id; /* that any series was given */
    Alert *items;
    int count;
    int capacity;
} Alerts;

/* Flat stretches, scatter and silences are measured against the series' habits already. */
static inline bool incident_has_size(const Incident *incident)
{
    return incident->kind <= EVENT_RAMP;
}

static inline double incident_size(const Incident *incident)
{
    return incident_has_size(incident) ? fmax(fabs(incident_change(incident)), DBL_MIN) : 0;
}

static inline PeakDirection incident_direction(const Incident *incident)
{
    return incident_change(incident) < 0 ? FALL : RISE;
}

#endif
