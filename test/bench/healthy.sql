-- The alerts that 1,000 healthy series of eight kinds get in three weeks of hourly scans, from their first row on.
SET client_min_messages = warning;
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SELECT setseed(0.5) \gset
CREATE FUNCTION normal() RETURNS float8 LANGUAGE sql AS $$ SELECT sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random()) $$;
CREATE UNLOGGED TABLE healthy AS
SELECT kind, series, to_timestamp(1704067200 + 300 * i) AS ts,
       CASE kind
           WHEN 'normal' THEN 50 + e
           WHEN 'uniform' THEN 100 * random()
           WHEN 'skewed' THEN 80 * exp(0.3 * e)
           WHEN 'rare counts' THEN floor(-ln(1 - random()) / 1.5)
           WHEN 'daily' THEN 50 + 20 * daylight + e
           WHEN 'traffic' THEN round((100 + 900 * daylight) * exp(0.05 * e))
           WHEN 'wandering' THEN 50 + normal() + sum(e) OVER (PARTITION BY series ORDER BY i ROWS 50 PRECEDING) / 4
           WHEN 'growing' THEN 1000 + 0.5 * i + 3 * e
       END AS value
FROM (SELECT ('{normal,uniform,skewed,rare counts,daily,traffic,wandering,growing}'::text[])[1 + series % 8] AS kind,
             series, i, normal() AS e, 0.5 - 0.5 * cos((i + series) * pi() / 144) AS daylight
      FROM generate_series(1, 1000) series, generate_series(0, 21 * 288) i) drawn
ORDER BY i;
CREATE INDEX ON healthy (ts);
CREATE INDEX ON healthy (series, ts);
ANALYZE healthy;
DO $$ BEGIN
    FOR hour IN 1..21 * 24 LOOP
        PERFORM esoc_scan('healthy', 'ts', 'value', '{series,kind}', destination => 'odd', until => to_timestamp(1704067200 + 3600 * hour));
        COMMIT;
    END LOOP;
END $$;
SELECT kind, count(alert_id) FILTER (WHERE started < '2024-01-02') AS "alerts on the first day",
       round(count(alert_id) FILTER (WHERE started >= '2024-01-02') * 365.25 / 20 / count(DISTINCT series), 2) AS "later, in a series' year"
FROM odd_series LEFT JOIN (SELECT * FROM odd_alerts WHERE status <> 'resolved') a USING (series, kind)
GROUP BY ROLLUP (kind) ORDER BY 1;
DROP TABLE healthy, odd, odd_alerts, odd_events, odd_runs, odd_series;
