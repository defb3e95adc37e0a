"""Runs the extension on series, through psql."""
import subprocess

from .labelled import Series

SCAN_RUNS = 40
RUN = """
INSERT INTO live SELECT ts, value FROM readings WHERE series = {} AND i >= {} AND i < {};
SELECT FROM esoc_scan('live', 'ts', 'value',
                      until => (SELECT coalesce(max(ts), now()) FROM live));"""


def psql(script: str) -> list[str]:
    output = subprocess.run(
        ["psql", "-XqAt", "-F", " ", "-v", "ON_ERROR_STOP=1"],
        input=script,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    ).stdout
    return [line for line in output.split("\n") if line]


def rows_by_series(every: list[Series], statements: str) -> list[list[int]]:
    """The statements read readings (series, i, ts, value), and print pairs of series and row."""
    data = "".join(
        f"{k}\t{i}\t{time}\t{value!r}\n"
        for k, series in enumerate(every)
        for i, (time, value) in enumerate(zip(series.times, series.values))
    )
    script = f"""CREATE TEMP TABLE loaded (series int, i int, seconds float8, value float8);
COPY loaded FROM STDIN;
{data}\\.
CREATE TEMP TABLE readings AS SELECT series, i, to_timestamp(seconds) AS ts, value FROM loaded;
CREATE INDEX ON readings (series, i);
ANALYZE readings;
{statements}"""
    rows: list[list[int]] = [[] for _ in every]
    for line in psql(script):
        rows[int(line.split()[0])].append(int(line.split()[1]))
    return rows


def by_esoc(every: list[Series]) -> list[list[int]]:
    return rows_by_series(
        every,
        """
        SELECT series, i FROM (SELECT *, esoc(ts, value) OVER w AS p
                               FROM readings WINDOW w AS (PARTITION BY series ORDER BY ts, i)) r
        WHERE (p).is_outlier OR (p).is_shift;""",
    )


def by_z_score(every: list[Series]) -> list[list[int]]:
    return rows_by_series(
        every,
        """
        SELECT series, i
        FROM (SELECT *, abs(value - avg(value) OVER w) > 3 * stddev_pop(value) OVER w AS far
              FROM readings WINDOW w AS (PARTITION BY series)) r WHERE far;""",
    )


def by_scan(every: list[Series]) -> list[list[int]]:
    """A quarter of each series is there at first, and the rest arrives over some runs."""
    statements = []
    for k, series in enumerate(every):
        n = len(series.values)
        ends = [n // 4 + (n - n // 4) * run // SCAN_RUNS for run in range(SCAN_RUNS + 1)]
        statements.append("BEGIN; CREATE TEMP TABLE live (ts timestamptz, value float8);")
        statements.append("CREATE INDEX ON live (ts);")
        statements += [RUN.format(k, first, end) for first, end in zip([0] + ends, ends)]
        statements.append(
            "SELECT series, min(i) FROM readings JOIN live_value_outliers USING (ts) "
            f"WHERE series = {k} GROUP BY series, ts; ROLLBACK;"
        )
    return rows_by_series(every, "\n".join(statements))


def events_outside_labels(every: list[Series], kind: str) -> float:
    """For each 100,000 unlabelled rows."""
    spans = rows_by_series(
        every,
        f"""
        SELECT series, unnest(ARRAY[first_n - 1, last_n])
        FROM (SELECT series, esoc_events(ts, value ORDER BY i) AS events
              FROM readings GROUP BY series) s, unnest(events)
        WHERE kind = '{kind}';""",
    )
    count = sum(
        not any(series.labels[first:end])
        for series, ends in zip(every, spans)
        for first, end in zip(ends[::2], ends[1::2])
    )
    return 1e5 * count / max(sum(series.labels.count(False) for series in every), 1)
