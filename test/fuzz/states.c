/* States with changed bytes. Mostly their checksums are made good again, to reach the fields. */
#include <string.h>

#include "alerts/memory.h"
#include "alerts/message.h"
#include "alerts/rule.h"
#include "fuzz/fuzz.h"
#include "state/stream.h"

enum { ROWS = 400, LATER = 30, CHECKSUM = 8 };

typedef struct Case {
    Random *random;
    bool was_changed;
} Case;

static void seal(uint8_t *part, size_t size)
{
    uint64_t sum = checksum_of((Bytes){part, size - CHECKSUM});

    for (int k = 0; k < CHECKSUM; k++)
        part[size - CHECKSUM + k] = (uint8_t)(sum >> 8 * k);
}

static Bytes damaged(Host *host, Random *random, Bytes part)
{
    uint8_t *copy = memcpy(HOST_NEW(host, uint8_t, part.size), part.data, part.size);

    for (int k = random_below(random, 3); k >= 0; k--) {
        int at = random_below(random, (int)part.size - CHECKSUM);
        double number = hostile_number(random);

        if (random_chance(random, 0.5))
            at %= 300;
        /* A byte of 2 stands before each number. */
        if (copy[at] == 2 && at + sizeof(number) < part.size)
            memcpy(copy + at + 1, &number, sizeof(number));
        else
            copy[at] =
                (uint8_t)(random_chance(random, 0.5) ? copy[at] ^ 1 << random_below(random, 8)
                                                     : random_below(random, 4));
    }
    if (random_chance(random, 0.95))
        seal(copy, part.size);
    return (Bytes){copy, random_chance(random, 0.02) ? (size_t)random_below(random, (int)part.size)
                                                     : part.size};
}

static void alert_on(Host *host, const Judged *judged, AlertMemory *memory)
{
    Alerts alerts = {.host = host};

    alerts_decide(&usual_alert_rule,
                  &(Report){judged->incidents.items, judged->incidents.count, true,
                            .newest = judged->position.last.time, .step = HOUR_MICROSECONDS,
                            .age = WEEK_MICROSECONDS, .history = INFINITY},
                  memory, &alerts);
    for (int k = 0; k < alerts.count; k++)
        fuzz_require(alert_predicate(&alerts.items[k], 0).text[0], "an alert has a message");
}

static void run_case(Host *host, void *argument)
{
    Case *given = argument;
    Random *random = given->random;
    int n = (int)random_magnitude(random, 1, ROWS);
    double scale = random_chance(random, 0.2) ? hostile_number(random) : 1;
    double values[ROWS + LATER];
    int64_t times[ROWS + LATER];
    EsocOptions options = esoc_no_options();
    Skip skip = {(int64_t)DAY_MICROSECONDS, (int64_t)WEEK_MICROSECONDS};

    options.slope = random_below(random, 3);
    options.skips = (Skips){random_chance(random, 0.3), &skip};
    for (int t = 0; t < n + LATER; t++) {
        times[t] = (int64_t)HOUR_MICROSECONDS * (t + t / 50 * 9);
        values[t] = random_chance(random, 0.01)
                        ? hostile_number(random)
                        : scale * (random_normal(random) + 9 * (t % 24 > 9) + 30 * (t > 200));
    }

    Series later = {LATER, values + n, times + n};
    Stream stream = stream_read(host, stream_learn(host, &(Series){n, values, times}, &options));
    Codec codec = codec_writer(host);
    Progress progress = stream_continue(host, &stream, &later);
    AlertMemory memory = {0};

    stream_read(host, progress.state);
    alert_on(host, &progress.judged, &memory);
    given->was_changed = true;
    if (random_chance(random, 0.2)) {
        code_alert_memory(&codec, &memory);
        codec = codec_reader(host, damaged(host, random, codec_bytes(&codec)));
        code_alert_memory(&codec, &memory);
    } else if (random_chance(random, 0.5)) {
        codec = codec_reader(host, damaged(host, random, stream.learnt_part));
        stream.of_learnt = code_learnt(&codec, &stream.learnt);
    } else {
        code_position(&codec, stream.of_learnt, true, &stream.position, &stream.open);
        codec = codec_reader(host, damaged(host, random, codec_bytes(&codec)));
        code_position(&codec, stream.of_learnt, true, &stream.position, &stream.open);
    }
    progress = stream_continue(host, &stream, &later);
    alert_on(host, &progress.judged, &memory);
}

void fuzz_states(Random *random)
{
    Case made = {random, false};
    TestHost test;

    /* A state that we wrote is always read. */
    fuzz_require(run_bounded(&test, run_case, &made) != OUTCOME_FAILED || made.was_changed ||
                     test.status == STATUS_LIMIT_EXCEEDED,
                 test.message);
}
