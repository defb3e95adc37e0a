/* The rule for alerts, on random incidents that come, grow, move and vanish. */
#include <string.h>

#include "alerts/memory.h"
#include "alerts/message.h"
#include "alerts/rule.h"
#include "estimate/time/calendar.h"
#include "unit/unit.h"

enum { ROWS = 4000, MOST_INCIDENTS = 60 };

#define STEP ((int64_t)(5 * MINUTE_MICROSECONDS))

typedef struct History {
    int count;
    Incident incidents[MOST_INCIDENTS];
} History;

static Mark mark_of(int64_t row)
{
    return (Mark){row, row * STEP};
}

static Incident spike_at(int row, double size)
{
    return (Incident){mark_of(row), mark_of(row),   50 + size,
                      50,           fabs(size) / 6, .kind = EVENT_OUTLIER};
}

static History random_history(Random *random)
{
    History history = {0};

    for (int row = 300; row < ROWS - 1500 && history.count < MOST_INCIDENTS;
         row += (int)random_magnitude(random, 4, 400)) {
        Incident *incident = &history.incidents[history.count++];

        *incident =
            spike_at(row, random_magnitude(random, 6, 600) * (random_chance(random, 0.3) ? -1 : 1));
        if (random_chance(random, 0.5)) {
            incident->kind = random_below(random, EVENT_KINDS);
            incident->last = mark_of(row + (int)random_magnitude(random, 1, 600));
        }
    }
    return history;
}

static Report report_at(const History *history, int seen, int row, bool learns, Incident *room)
{
    Report report = {.incidents = room,
                     .has_history = learns,
                     .seen_until = seen * STEP,
                     .revised_after = (seen - 12) * STEP,
                     .newest = row * STEP,
                     .step = (double)STEP,
                     .age = (double)(row * STEP),
                     .history = 8 * WEEK_MICROSECONDS};

    for (int k = 0; k < history->count && history->incidents[k].first.n <= row; k++) {
        Incident incident = history->incidents[k];

        if (!learns && incident.last.time <= report.revised_after)
            continue;
        incident.lasts = incident.last.n >= row;
        incident.last = incident.lasts ? mark_of(row) : incident.last;
        room[report.n_incidents++] = incident;
    }
    return report;
}

static AlertMemory stored_and_read(Host *host, AlertMemory memory)
{
    Codec writer = codec_writer(host);

    code_alert_memory(&writer, &memory);
    CHECK(writer.at < 600, "a memory of %zu bytes", writer.at);

    Codec reader = codec_reader(host, codec_bytes(&writer));

    code_alert_memory(&reader, &memory);
    host_free(host, writer.written);
    return memory;
}

/* If it is disturbed, every run learns, comes twice, and goes on from the stored form. */
static Alerts replay(Host *host, const History *history, int rows_a_run, bool is_disturbed)
{
    AlertMemory memory = {.old_until = INT64_MIN};
    Alerts alerts = {.host = host};
    Incident room[MOST_INCIDENTS];

    for (int row = rows_a_run; row <= ROWS; row += rows_a_run) {
        Report report =
            report_at(history, row - rows_a_run, row, is_disturbed || row == rows_a_run, room);

        alerts_decide(&usual_alert_rule, &report, &memory, &alerts);
        if (is_disturbed) {
            memory = stored_and_read(host, memory);
            report = report_at(history, row, row, true, room);
            alerts_decide(&usual_alert_rule, &report, &memory, &alerts);
        }
    }
    return alerts;
}

TEST(episodes_fire_once_and_resolve_once)
{
    int n_worse = 0;

    for (int seed = 0; seed < seed_count(200); seed++) {
        Random random = {seed};
        History history = random_history(&random);
        Alerts alerts = replay(host, &history, (int)random_magnitude(&random, 1, 200), false);
        int64_t open = 0;

        for (int k = 0; k < alerts.count; k++) {
            const Alert *alert = &alerts.items[k];

            CHECK(alert->id == k + 1 && (alert->status == ALERT_FIRING) == (open == 0) &&
                      alert->episode == (open ? open : alert->id),
                  "seed %d, alert %d", seed, k);
            open = alert->status == ALERT_RESOLVED ? 0 : alert->episode;
            n_worse += alert->status == ALERT_WORSE;
        }
        CHECK(open == 0 && alerts.count > 0, "seed %d", seed);
    }
    CHECK(n_worse > 0, "no episode grew worse");
}

TEST(learning_again_and_storing_change_no_alert)
{
    for (int seed = 0; seed < seed_count(60); seed++) {
        Random random = {seed};
        History history = random_history(&random);
        int rows_a_run = (int)random_magnitude(&random, 2, 50);
        Alerts plain = replay(host, &history, rows_a_run, false);
        Alerts disturbed = replay(host, &history, rows_a_run, true);

        CHECK(plain.count == disturbed.count, "seed %d: %d and %d", seed, plain.count,
              disturbed.count);
        for (int k = 0; k < plain.count; k++)
            CHECK(plain.items[k].status == disturbed.items[k].status &&
                      (plain.items[k].status == ALERT_RESOLVED ||
                       plain.items[k].event.first.time == disturbed.items[k].event.first.time),
                  "seed %d, alert %d", seed, k);
    }
}

static int episodes_of_spikes(Host *host, int count, double size)
{
    History history = {.count = count};

    for (int k = 0; k < count; k++)
        history.incidents[k] = spike_at(300 + 100 * k, size);
    return replay(host, &history, 5, false).count / 2;
}

TEST(repeats_are_told_until_they_are_a_habit)
{
    CHECK(episodes_of_spikes(host, 30, 60) == 12, "severe ones");
    CHECK(episodes_of_spikes(host, 30, 8) == 3, "slight ones");
}

TEST(a_message_shows_the_change_in_few_digits)
{
    static const struct {
        double value;
        double expected;
        const char *text;
    } cases[] = {
        {68.2345, 23.111, "was 68.2, where 23.1 was expected: its largest rise in 22 days"},
        {99.9512, 99.9987, "was 99.951, where 99.999 was"},
        {1234567.8, 1e-9, "was 1234568, where 0 was"},
        {2e-7, 1.2345e-8, "was 2e-07, where 1.23e-08 was"},
        {INFINITY, 0, "was infinite, where 0 was"},
        {-DBL_MAX, DBL_MAX, "was -1.8e+308, where 1.8e+308 was expected: its largest fall"},
    };

    for (int k = 0; k < LENGTH_OF(cases); k++) {
        Alert alert = {.event = {.value = cases[k].value, .expected = cases[k].expected},
                       .rank = 1};
        Sentence said = alert_predicate(&alert, 22 * DAY_MICROSECONDS);

        CHECK(strncmp(said.text, cases[k].text, strlen(cases[k].text)) == 0, "%s", said.text);
    }
}

TEST(a_step_that_stays_is_not_ended_by_a_spike_and_hides_none_after_a_day)
{
    enum { START = 1000, DAY = 288 };

    for (int spike = START + DAY - 10; spike < START + DAY + 50; spike += 3) {
        History history = {2, {spike_at(START, 25), spike_at(spike, 30)}};

        history.incidents[0].kind = EVENT_SHIFT;
        history.incidents[0].last = mark_of(ROWS);
        history.incidents[1].last = mark_of(spike + 4);

        Alerts alerts = replay(host, &history, 1 + spike % 20, false);

        CHECK(alerts.count == (spike > START + DAY ? 4 : 2), "%d at row %d", alerts.count, spike);
        CHECK(alerts.items[1].status == ALERT_RESOLVED && alerts.items[1].ending == ENDING_STAYED,
              "row %d", spike);
    }
}
