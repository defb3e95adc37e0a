/*
 * Replays recorded incidents through the rule for alerts, with other constants than its own.
 *
 * usage: bench_alerts FACTOR... < RUNS
 *
 * Each line of the input is one run over one series, with times in seconds: the series' number, the
 * run's time, the newest row before the run and after it, the step, the age and a count. That many
 * incidents follow, each as its kind, first and last time, whether it lasts, change and severity.
 * It prints the series, the run's time and the incident's start for each alert that is not a
 * resolution.
 */
#include <stdio.h>
#include <stdlib.h>

#include "alerts/rule.h"
#include "state/verdicts.h"
#include "support/test_host.h"

#define SECOND 1e6

static double next_number(char **at)
{
    return strtod(*at, at);
}

static int64_t next_time(char **at)
{
    return (int64_t)(SECOND * next_number(at));
}

static Incident next_incident(char **at, double step)
{
    Incident incident = {.kind = (EventKind)next_number(at)};

    incident.first = (Mark){1, next_time(at)};
    incident.last.time = next_time(at);
    incident.last.n = 1 + llround((double)(incident.last.time - incident.first.time) / step);
    incident.lasts = next_number(at) != 0;
    incident.value = next_number(at);
    incident.excess = exp2(next_number(at) - 1);
    return incident;
}

static void replay(Host *host, void *rule)
{
    AlertMemory memory = {0};
    Alerts alerts = {.host = host};
    Incidents incidents = {.host = host};
    char *line = NULL;
    size_t room = 0;

    for (double previous = -1; getline(&line, &room, stdin) > 0;) {
        char *at = line;
        double series = next_number(&at);
        double clock = next_number(&at);
        Report report = {.has_history = series != previous, .seen_until = next_time(&at)};

        report.revised_after = report.newest = next_time(&at);
        report.step = SECOND * next_number(&at);
        report.age = SECOND * next_number(&at);
        report.history = usual_history(report.step);
        report.n_incidents = (int)next_number(&at);
        for (incidents.count = 0; incidents.count < report.n_incidents;)
            incidents_add(&incidents, next_incident(&at, report.step));
        report.incidents = incidents.items;
        if (series != previous)
            memory = (AlertMemory){.old_until = INT64_MIN, .news_from = report.seen_until};
        previous = series;
        alerts.count = 0;
        alerts_decide(rule, &report, &memory, &alerts);
        for (int k = 0; k < alerts.count; k++)
            if (alerts.items[k].status != ALERT_RESOLVED)
                printf("%.0f %.0f %.0f\n", series, clock,
                       (double)alerts.items[k].event.first.time / SECOND);
    }
    free(line);
}

int main(int argc, char **argv)
{
    AlertRule rule = usual_alert_rule;
    double *constants[] = {&rule.top, &rule.severe_excess, &rule.far_larger, &rule.shortest_wait,
                           &rule.longest_wait};
    TestHost host = {0};

    for (int k = 1; k < argc && k <= LENGTH_OF(constants); k++)
        *constants[k - 1] *= strtod(argv[k], NULL);
    return test_host_run(&host, replay, &rule) != OUTCOME_DONE;
}
