"""Runs the extension on series, through psql."""
import subprocess

from .labelled import Series


def rows_by_series(every: list[Series], statements: str) -> list[list[int]]:
    """The statements read the table readings (series, i, ts, value), and print pairs of series and row."""
    data = "".join(f"{k}\t{i}\t{time}\t{value!r}\n" for k, series in enumerate(every)
                   for i, (time, value) in enumerate(zip(series.times, series.values)))
    script = f"""CREATE TEMP TABLE loaded (series int, i int, seconds float8, value float8);
COPY loaded FROM STDIN;
{data}\\.
CREATE TEMP TABLE readings AS SELECT series, i, to_timestamp(seconds) AS ts, value FROM loaded;
CREATE INDEX ON readings (series, i);
ANALYZE readings;
{statements}"""
    output = subprocess.run(["psql", "-XqAt", "-F", " ", "-v", "ON_ERROR_STOP=1"], input=script, text=True,
                            stdout=subprocess.PIPE, check=True).stdout
    rows: list[list[int]] = [[] for _ in every]
    for line in output.split("\n"):
        if line:
            rows[int(line.split()[0])].append(int(line.split()[1]))
    return rows


def by_esoc(every: list[Series]) -> list[list[int]]:
    return rows_by_series(every, """
        SELECT series, i FROM (SELECT *, esoc(ts, value) OVER (PARTITION BY series ORDER BY ts, i) AS p FROM readings) r
        WHERE (p).is_outlier OR (p).is_shift;""")


def by_z_score(every: list[Series]) -> list[list[int]]:
    return rows_by_series(every, """
        SELECT series, i FROM (SELECT *, abs(value - avg(value) OVER w) > 3 * stddev_pop(value) OVER w AS far
                               FROM readings WINDOW w AS (PARTITION BY series)) r WHERE far;""")
