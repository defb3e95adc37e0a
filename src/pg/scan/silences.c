#include "pg/scan/silences.h"

#include "pg/scan/clock.h"

/* Its rows may only be late, or the clock may have skipped them. */
static bool is_no_silence(const ScanJob *scan, const Standing *standing, const Incident *incident)
{
    return incident->kind == EVENT_SILENCE &&
           ((incident->lasts && !standing_is_overdue(scan, standing)) ||
            incident->excess *
                    clock_share_elapsed(scan, incident->first.time, incident->last.time) <=
                1);
}

static bool is_gap(const Incident *incident)
{
    return incident->kind == EVENT_SILENCE && !incident->lasts;
}

/* Gaps with only a row between them are one silence. */
static Incident next_incident(const Verdicts *verdicts, int *k)
{
    Incident incident = verdicts->incidents[(*k)++];

    for (; *k < verdicts->n_incidents && is_gap(&incident) && is_gap(&verdicts->incidents[*k]) &&
           verdicts->incidents[*k].first.n == incident.last.n;
         ++*k) {
        incident.last = verdicts->incidents[*k].last;
        incident.excess = greater(incident.excess, verdicts->incidents[*k].excess);
    }
    return incident;
}

void silences_review(const ScanJob *scan, const Standing *standing, Verdicts *verdicts)
{
    int kept = 0;

    for (int k = 0; k < verdicts->n_incidents;) {
        Incident incident = next_incident(verdicts, &k);

        if (!is_no_silence(scan, standing, &incident))
            verdicts->incidents[kept++] = incident;
    }
    verdicts->n_incidents = kept;
}
