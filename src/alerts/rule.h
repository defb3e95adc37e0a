/*
 * Which incidents reach a person. Those that lie close together are one episode. It fires once, if
 * it stands out among the series' earlier ones, may grow worse, and is resolved when it is over.
 */
#ifndef MIQPTW_ALERTS_RULE_H
#define MIQPTW_ALERTS_RULE_H

#include "alerts/alert.h"

typedef struct AlertRule {
    /* These were fitted to labelled data. docs/benchmarks.md says to which, and how. */
    double top;           /* an incident alerts unless this many earlier episodes outrank it */
    double severe_excess; /* from here on, only episodes far larger than it do */
    double far_larger;    /* as a factor */
    double shortest_wait; /* after its last incident an episode stays open this many steps, */
    double longest_wait;  /* and as long again as it has lasted, up to so many in all */

    /* The caller's options. */
    double least_severity;
    double least_length;
} AlertRule;

extern const AlertRule usual_alert_rule;

/* What one run has found in one series. */
typedef struct Report {
    const Incident *incidents; /* [n_incidents] in the order of their starts */
    int n_incidents;
    bool has_history;      /* they are those of the whole history, and not just the latest */
    int64_t seen_until;    /* the newest row of the run before */
    int64_t revised_after; /* an incident after this that is not among them was none */
    int64_t newest;        /* row */
    bool has_ended;        /* no more rows are expected */
    double step;
    double age;     /* of the series, as far as it was read */
    double history; /* for how long an episode is remembered */
} Report;

/* Takes the report into the memory, and adds what is to be told. */
void alerts_decide(const AlertRule *rule, const Report *report, AlertMemory *memory, Alerts *out);

/* For a memory that was lost: opens the episode of which this is the latest alert. */
void alerts_recall(const Alert *latest, AlertMemory *memory);

#endif
