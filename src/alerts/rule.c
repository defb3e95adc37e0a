#include "alerts/rule.h"

#include "estimate/time/timeline.h"
#include "events/flags.h"

/* Slow series wait a day, or this many steps if that is longer. */
#define FEWEST_STEPS_WAITED 3
/* Sizes in this ratio are alike. */
#define ALIKE 0.9

const AlertRule usual_alert_rule = {
    .top = 3,
    .severe_excess = 2,
    .far_larger = 2,
    .shortest_wait = 10,
    .longest_wait = 40,
    .least_severity = 1,
};

typedef struct Decision {
    const AlertRule *rule;
    const Report *report;
    AlertMemory *memory;
    Alerts *out;
    const Incident *to_tell; /* of the open episode */
    bool is_confirmed;       /* the report has an incident of it */
} Decision;

static int64_t time_plus(int64_t time, double length)
{
    return (double)time + length < (double)END_OF_TIME && length < 9e18 ? time + (int64_t)length
                                                                        : END_OF_TIME - 1;
}

static double wait_after(const Decision *decision, double lasted)
{
    const AlertRule *rule = decision->rule;
    double step = decision->report->step;

    return lesser(lesser(rule->shortest_wait * step + lasted, rule->longest_wait * step),
                  greater(DAY_MICROSECONDS, FEWEST_STEPS_WAITED * step));
}

/* After a change that has become usual, whatever comes is a new trouble. */
static int64_t open_until(const Decision *decision, const Episode *episode)
{
    if (episode->ending == ENDING_STAYED)
        return episode->active_until;
    return time_plus(episode->active_until,
                     wait_after(decision, time_between(episode->started, episode->active_until)));
}

/* A silence is marked by the reading before it. */
static int64_t start_of(const Incident *incident)
{
    return incident->first.time + (incident->kind == EVENT_SILENCE);
}

/* A change that stays becomes what is usual after a day. A dead or stuck feed never does. */
static int64_t end_of(const Decision *decision, const Incident *incident)
{
    bool may_stay = incident->kind == EVENT_SHIFT || incident->kind == EVENT_RAMP ||
                    incident->kind == EVENT_SCATTER;
    int64_t usual_from =
        time_plus(incident->first.time, greater(DAY_MICROSECONDS, decision->rule->shortest_wait *
                                                                      decision->report->step) +
                                            decision->rule->least_length);

    return may_stay && usual_from < incident->last.time ? usual_from : incident->last.time;
}

/* Ramps and scatter are only found once they have gone on for long. */
static int64_t visible_until(const Decision *decision, const Incident *incident)
{
    return incident->kind == EVENT_SHIFT ? end_of(decision, incident) : incident->last.time;
}

/* The excess of its typical reading: under 1 if none of them would stand out alone. */
static double height_of(const Incident *incident)
{
    double n_rows = (double)(incident->last.n - incident->first.n) + 1;

    if (incident->kind == EVENT_RAMP)
        return 0;
    return incident->excess /
           sqrt(incident->kind == EVENT_SHIFT ? lesser(n_rows, SEVERE_ROWS) : n_rows);
}

/* Of many that are alike, such as a kettle's, any may happen to be the largest. */
static bool is_habit(const Peaks *peaks, PeakDirection direction, double size)
{
    bool has_larger = peaks_reaching(peaks, direction, size / ALIKE) > 0;

    return peaks_reaching(peaks, direction, has_larger ? size : ALIKE * size) == MOST_PEAKS;
}

/* The milder an incident is, the fewer earlier ones it takes to make it ordinary. */
static bool stands_out(const Decision *decision, const Incident *incident)
{
    const AlertRule *rule = decision->rule;
    const Peaks *peaks = &decision->memory->peaks;
    double size = incident_size(incident);
    PeakDirection direction = incident_direction(incident);
    int n_as_large = peaks_reaching(peaks, FALL, size) + peaks_reaching(peaks, RISE, size);

    /* In its first day a series has not yet shown how it moves. */
    if (height_of(incident) < 1)
        return n_as_large == 0 && decision->report->age >= DAY_MICROSECONDS;
    if (incident->excess < rule->severe_excess)
        return n_as_large < rule->top;
    /* Its own repeats hide it only once they are a habit. */
    return peaks_reaching(peaks, direction, rule->far_larger * size) < rule->top &&
           !is_habit(peaks, direction, size);
}

/* An incident that builds up grows by itself, so it must grow by more than a further one. */
static bool is_much_worse(const AlertRule *rule, const Episode *episode, const Incident *incident)
{
    if (!incident_has_size(incident))
        return incident->kind == EVENT_SILENCE && incident->lasts && !episode->told_silence;
    if (episode->told_size == 0)
        return height_of(incident) >= rule->severe_excess;
    return incident_size(incident) >
           episode->told_size * (incident->first.time > episode->told_until
                                     ? rule->far_larger
                                     : square(rule->far_larger));
}

static bool deserves_telling(const Decision *decision, const Incident *incident)
{
    const AlertRule *rule = decision->rule;
    const AlertMemory *memory = decision->memory;
    int64_t until = visible_until(decision, incident);

    if (end_of(decision, incident) < memory->news_from ||
        incident_severity(incident) < rule->least_severity ||
        time_between(incident->first.time, incident->last.time) < rule->least_length)
        return false;
    if (incident_has_size(incident)) {
        /* What the last run saw whole, and passed over, is not worth a page after the fact. */
        if (until < decision->report->seen_until && height_of(incident) < rule->severe_excess)
            return false;
        if (!stands_out(decision, incident))
            return false;
    }
    return memory->episode.id == 0 || is_much_worse(rule, &memory->episode, incident);
}

/* Nothing is worse than a feed that is dead now. */
static double gravity_of(const Incident *incident)
{
    return incident->kind == EVENT_SILENCE && incident->lasts ? INFINITY : incident_size(incident);
}

static void add_alert(const Decision *decision, AlertStatus status, const Incident *event)
{
    Alerts *out = decision->out;
    Episode *episode = &decision->memory->episode;
    int n_larger = peaks_reaching(&decision->memory->peaks, incident_direction(event),
                                  incident_has_size(event) ? incident_size(event) : NAN);

    HOST_RESERVE(out->host, out->items, out->capacity, out->count + 1);
    out->last_id++;
    if (status == ALERT_FIRING)
        episode->id = out->last_id;
    out->items[out->count++] = (Alert){out->last_id,
                                       episode->id,
                                       status,
                                       episode->ending,
                                       *event,
                                       1 + n_larger,
                                       time_between(episode->started, episode->active_until)};
}

static void note_told(Episode *episode, const Incident *incident)
{
    /* A silence stands for what led up to it. */
    double size = incident->kind == EVENT_SILENCE
                      ? greater(episode->sizes[FALL], episode->sizes[RISE])
                      : incident_size(incident);

    episode->told_size = greater(episode->told_size, size);
    episode->told_until = incident->last.time;
    episode->told_silence |= incident->kind == EVENT_SILENCE;
}

static void tell(Decision *decision)
{
    Episode *episode = &decision->memory->episode;

    if (!decision->to_tell)
        return;
    add_alert(decision, episode->id ? ALERT_WORSE : ALERT_FIRING, decision->to_tell);
    note_told(episode, decision->to_tell);
    decision->to_tell = NULL;
}

static void remember_peaks(const Episode *episode, Peaks *peaks)
{
    for (int direction = 0; direction < DIRECTIONS; direction++)
        if (episode->sizes[direction] > 0)
            peaks_add(peaks, direction, (Peak){episode->sizes[direction], episode->active_until});
}

/* It is not resolved at once, since the next run may well find the incident again. */
static void note_withdrawal(const Decision *decision)
{
    Episode *episode = &decision->memory->episode;

    if (!decision->is_confirmed && episode->started > decision->report->revised_after)
        episode->ending = ENDING_WITHDRAWN;
}

static void close_episode(Decision *decision)
{
    AlertMemory *memory = decision->memory;
    Episode *episode = &memory->episode;

    tell(decision);
    episode->worst.lasts &= episode->ending == ENDING_STAYED || episode->ending == ENDING_FORGOTTEN;
    if (episode->id != 0)
        add_alert(decision, ALERT_RESOLVED, &episode->worst);
    remember_peaks(episode, &memory->peaks);
    if (episode->active_until > memory->old_until)
        memory->old_until = episode->active_until;
    memory->is_open = false;
}

static Episode episode_of(const Incident *incident)
{
    return (Episode){
        .started = incident->first.time, .active_until = incident->first.time, .worst = *incident};
}

/* Its kind and start may change a little from run to run. */
static bool is_same_incident(const Decision *decision, const Incident *a, const Incident *b)
{
    return (a->kind == b->kind || (incident_has_size(a) && incident_has_size(b) &&
                                   incident_direction(a) == incident_direction(b))) &&
           a->first.time <= b->last.time && b->first.time <= a->last.time &&
           fabs((double)a->first.time - (double)b->first.time) <= wait_after(decision, 0);
}

static void extend(const Decision *decision, Episode *episode, const Incident *incident)
{
    int64_t end = end_of(decision, incident);
    double *size = &episode->sizes[incident_direction(incident)];

    /* A spike that passes on top of a step does not take the step with it. */
    if (end < incident->last.time)
        episode->ending = incident->lasts ? ENDING_STAYED : ENDING_PASSED;
    else if (episode->ending != ENDING_STAYED)
        episode->ending = ENDING_PASSED;
    if (end > episode->active_until)
        episode->active_until = end;
    *size = greater(*size, incident_size(incident));
    if (is_same_incident(decision, incident, &episode->worst) ||
        gravity_of(incident) > gravity_of(&episode->worst))
        episode->worst = *incident;
}

/* Learning finds old incidents again, and some that nobody saw at the time. */
static bool is_old(const Decision *decision, const Incident *incident)
{
    const AlertMemory *memory = decision->memory;
    int64_t present = memory->is_open && memory->episode.started < decision->report->seen_until
                          ? memory->episode.started
                          : decision->report->seen_until;

    return start_of(incident) <= memory->old_until ||
           time_plus(visible_until(decision, incident), wait_after(decision, 0)) < present;
}

static void take(Decision *decision, const Incident *incident)
{
    AlertMemory *memory = decision->memory;

    if (memory->is_open && incident->first.time > open_until(decision, &memory->episode)) {
        note_withdrawal(decision);
        close_episode(decision);
    }
    if (!memory->is_open)
        memory->episode = episode_of(incident);
    memory->is_open = decision->is_confirmed = true;
    extend(decision, &memory->episode, incident);
    if (deserves_telling(decision, incident) &&
        (!decision->to_tell || gravity_of(incident) > gravity_of(decision->to_tell)))
        decision->to_tell = incident;
}

static void learn_past(const Decision *decision)
{
    const Report *report = decision->report;
    AlertMemory *memory = decision->memory;
    Episode episode = {0};

    memory->peaks = (Peaks){0};
    memory->has_past = true;
    for (int k = 0, n_old = 0; k < report->n_incidents; k++) {
        const Incident *incident = &report->incidents[k];

        host_work(decision->out->host, MOST_PEAKS);
        if (!is_old(decision, incident))
            continue;
        if (n_old++ == 0 || incident->first.time > open_until(decision, &episode)) {
            remember_peaks(&episode, &memory->peaks);
            episode = episode_of(incident);
        }
        extend(decision, &episode, incident);
    }
    remember_peaks(&episode, &memory->peaks);
}

void alerts_decide(const AlertRule *rule, const Report *report, AlertMemory *memory, Alerts *out)
{
    Decision decision = {rule, report, memory, out, NULL, false};

    if (report->has_history && !memory->has_past)
        learn_past(&decision);
    peaks_expire(&memory->peaks, (double)report->newest - report->history);
    for (int k = 0; k < report->n_incidents; k++) {
        host_work(out->host, MOST_PEAKS);
        if (!is_old(&decision, &report->incidents[k]))
            take(&decision, &report->incidents[k]);
    }
    if (!memory->is_open)
        return;
    tell(&decision);
    note_withdrawal(&decision);
    if (report->has_ended)
        memory->episode.ending = ENDING_FORGOTTEN;
    if (report->has_ended || report->newest > open_until(&decision, &memory->episode))
        close_episode(&decision);
}

void alerts_recall(const Alert *latest, AlertMemory *memory)
{
    const Incident *event = &latest->event;
    Episode *episode = &memory->episode;

    *episode = episode_of(event);
    episode->id = latest->episode;
    episode->active_until = event->last.time;
    episode->sizes[incident_direction(event)] = incident_size(event);
    note_told(episode, event);
    memory->is_open = true;
    if (memory->old_until >= event->first.time)
        memory->old_until = event->first.time - 1;
}
