"""Feeds series to a scan a few rows at a time, and collects what it tells."""
import bisect
import statistics
from collections import defaultdict
from dataclasses import dataclass, field

from .database import psql
from .labelled import Series

WEEK = 7 * 86400
# Short series get runs after fewer rows, so that they have at least this many.
FEWEST_RUNS = 800

# It also notes each run's recent events, in the form that test/bench/alerts.c reads.
REPLAY = """
CREATE INDEX ON coming (seconds);
CREATE TABLE live (series int, ts timestamptz, value float8);
CREATE INDEX ON live (ts);
CREATE INDEX ON live (series, ts);
CREATE TEMP TABLE noted (series int, clock float8, newest numeric, step float8, age float8,
                         events text[]);
ANALYZE coming;
DO $$ DECLARE tick float8; BEGIN
    FOR tick IN SELECT DISTINCT ceil(seconds / {gap}) * {gap} FROM coming ORDER BY 1 LOOP
        EXECUTE 'INSERT INTO live SELECT series, to_timestamp(seconds), value FROM coming
                 WHERE seconds > $1 - {gap} AND seconds <= $1' USING tick;
        PERFORM esoc_scan('live', 'ts', 'value', '{{series}}', destination => 'told',
                          until => to_timestamp(tick));
        INSERT INTO noted
        SELECT series, tick, extract(epoch FROM newest_row), spacing, spacing * n_learnt,
               array_agg(concat_ws(' ',
                   array_position('{{outlier,shift,ramp,flat,scatter,silence}}', kind) - 1,
                   extract(epoch FROM started),
                   extract(epoch FROM coalesce(ended, CASE kind WHEN 'silence'
                                               THEN to_timestamp(tick) ELSE newest_row END)),
                   (ended IS NULL)::int, coalesce(change, 0), severity) ORDER BY started)
        FROM told_series JOIN told_events USING (series)
        WHERE ended IS NULL OR ended > newest_row - 100 * spacing * interval '1 second'
        GROUP BY series, newest_row, spacing, n_learnt;
        COMMIT;
    END LOOP;
END $$;
SELECT 'alert', series, extract(epoch FROM scanned_until)
FROM told_alerts JOIN told_runs USING (run) WHERE status <> 'resolved';
SELECT 'run', series, clock, newest, step, age, cardinality(events),
       array_to_string(events, ' ')
FROM noted WHERE step > 0 ORDER BY clock;
DROP TABLE live, told, told_alerts, told_events, told_runs, told_series;"""


@dataclass
class Replayed:
    series: Series
    times: list[float]  # moved by whole weeks, so that all series begin together
    gap: int  # between runs
    alert_clocks: list[float] = field(default_factory=list)
    runs: list[str] = field(default_factory=list)

    def rows_at(self, clocks: list[float]) -> list[range]:
        """The rows that were new in those runs. Runs after the series' end do not count."""
        ends = [
            (bisect.bisect_right(self.times, clock - self.gap), bisect.bisect(self.times, clock))
            for clock in sorted(clocks)
            if clock - self.gap < self.times[-1]
        ]
        return [range(min(first, end - 1), end) for first, end in ends]

    def alerts(self) -> list[range]:
        return self.rows_at(self.alert_clocks)

    def note_run(self, clock: str, rest: str) -> None:
        seen = self.times[max(bisect.bisect(self.times, float(clock) - self.gap) - 1, 0)]
        self.runs.append(f"{clock} {seen} {rest}")


def step_of(series: Series) -> int:
    times = sorted(set(series.times))
    return max(round(statistics.median([b - a for a, b in zip(times, times[1:])] or [1])), 1)


def replay_together(group: list[Replayed]) -> None:
    data = "".join(
        f"{k}\t{time!r}\t{value!r}\n"
        for k, one in enumerate(group)
        for time, value in zip(one.times, one.series.values)
    )
    for line in psql(
        "SET synchronous_commit = off; SET client_min_messages = error;\n"
        "SET max_parallel_workers_per_gather = 0;\n"
        "CREATE TEMP TABLE coming (series int, seconds float8, value float8);\n"
        f"COPY coming FROM STDIN;\n{data}\\.\n{REPLAY.format(gap=group[0].gap)}"
    ):
        what, number, clock, *rest = line.split(" ", 3)
        if what == "alert":
            group[int(number)].alert_clocks.append(float(clock))
        else:
            group[int(number)].note_run(clock, *rest)


def replay(every: list[Series], most_rows_a_run: int = 5) -> list[Replayed]:
    """Series of one spacing share a table and its runs."""
    by_step = defaultdict(list)
    for series in every:
        by_step[step_of(series)].append(series.in_order())
    replayed = []
    for step, alike in by_step.items():
        rows_a_run = max(len(series.times) for series in alike) // FEWEST_RUNS
        gap = step * min(max(rows_a_run, 1), most_rows_a_run)
        group = [
            Replayed(series, [t - series.times[0] // WEEK * WEEK for t in series.times], gap)
            for series in alike
        ]
        replay_together(group)
        replayed += group
    return replayed
