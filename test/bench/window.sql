-- What esoc() costs beside lag(), and how that grows. Needs the table nab and timing.sql.
SET jit = off;
SET max_parallel_workers_per_gather = 0;

-- The real series end to end, each scaled to a spread of 1, repeated for as long as needed.
CREATE TEMP TABLE pool AS
SELECT row_number() OVER (ORDER BY series, n) - 1 AS i,
       (value - avg(value) OVER whole) / stddev(value) OVER whole AS value
FROM nab WINDOW whole AS (PARTITION BY series);
INSERT INTO pool
SELECT i, sin(i / 46.0) + random() + 20 * (random() < 0.001)::int
FROM generate_series(0, 299999) i WHERE NOT EXISTS (SELECT FROM nab);

CREATE TABLE rows_1e7 AS
SELECT (k / 100)::int AS host, timestamptz '2000-01-01' + k * interval '5 min' AS ts, value
FROM generate_series(0, 9999999) k JOIN pool ON i = k % (SELECT count(*) FROM pool) ORDER BY k;
CREATE TABLE rows_1e6 AS SELECT * FROM rows_1e7 WHERE host < 10000 ORDER BY ts;
CREATE TABLE rows_1e5 AS SELECT * FROM rows_1e7 WHERE host < 1000 ORDER BY ts;
VACUUM (FREEZE, ANALYZE) rows_1e5, rows_1e6, rows_1e7;
CHECKPOINT;

CREATE FUNCTION windowed(call text, source text, partition text DEFAULT '') RETURNS text
LANGUAGE sql AS $$
    SELECT format('SELECT count(result) FROM (SELECT %s OVER (%s ORDER BY ts) AS result FROM %s) s',
                  call, partition, source)
$$;

\echo A million rows
SELECT call, ms[i] AS ms, round(ms[i] / ms[1], 2) AS "times lag()"
FROM best_ms(7, windowed('lag(value)', 'rows_1e6'), windowed('esoc(value)', 'rows_1e6'),
             windowed('esoc(ts, value)', 'rows_1e6'),
             'SELECT cardinality(esoc_detect(value ORDER BY ts)) FROM rows_1e6',
             'SELECT cardinality(esoc_events(ts, value ORDER BY ts)) FROM rows_1e6',
             windowed($$esoc(value, '{"slope": true}')$$, 'rows_1e6')) ms,
     unnest(ARRAY['lag(value)', 'esoc(value)', 'esoc(ts, value)', 'esoc_detect(value)', 'esoc_events(ts, value)', 'with a slope'])
         WITH ORDINALITY c (call, i);

\echo Ten times the rows
SELECT 10 ^ (4 + i) AS rows, ms[i] AS ms, round(ms[i] / ms[i - 1], 1) AS "times the row above"
FROM best_ms(3, windowed('esoc(value)', 'rows_1e5'), windowed('esoc(value)', 'rows_1e6'),
             windowed('esoc(value)', 'rows_1e7')) ms, generate_series(1, 3) i;

\echo Ten times the rows, with a slope, on wild noise: values of any size from 1e-9 to 1e9
CREATE TEMP TABLE wild AS
SELECT k AS ts, sign(hashint4(-k)) * 10 ^ (9 * (hashint4(k) / 2147483648.0::float8)) AS value FROM generate_series(1, 1000000) k;
SELECT ms[1] AS "100,000 rows, ms", ms[2] AS "a million, ms", round(ms[2] / ms[1], 1) AS ratio
FROM best_ms(3, $$SELECT esoc_fit(value, '{"slope": true}' ORDER BY ts) FROM (TABLE wild LIMIT 100000) w$$,
             $$SELECT esoc_fit(value, '{"slope": true}' ORDER BY ts) FROM wild$$) ms;

\echo 10,000 groups of 100 rows
SELECT form, ms[2 * i - 1] AS "one series, ms", ms[2 * i] AS "groups, ms",
       round(ms[2 * i] / ms[2 * i - 1], 2) AS ratio
FROM best_ms(5, windowed('esoc(value)', 'rows_1e6'),
             windowed('esoc(value)', 'rows_1e6', 'PARTITION BY host'),
             'SELECT cardinality(esoc_detect(value ORDER BY ts)) FROM rows_1e6',
             'SELECT sum(n) FROM (SELECT cardinality(esoc_detect(value ORDER BY ts)) AS n
                                  FROM rows_1e6 GROUP BY host) s') ms,
     unnest(ARRAY['window', 'aggregate']) WITH ORDINALITY f (form, i);

-- In a new backend, lag() first touches the buffers and the sort's memory. The rest is ours.
\echo Peak memory on ten million rows
\connect
SET jit = off;
SET max_parallel_workers_per_gather = 0;
SELECT best_ms(1, windowed('lag(value)', 'rows_1e7')), process_bytes('VmHWM') AS base \gset
SELECT best_ms(1, windowed('esoc(value)', 'rows_1e7')), process_bytes('VmHWM') AS plain \gset
SELECT best_ms(1, windowed('esoc(ts, value)', 'rows_1e7')), process_bytes('VmHWM') AS timed \gset
SELECT round((:plain - :base) / 1e7) AS "esoc(value), bytes a row",
       round((:timed - :base) / 1e7) AS "esoc(ts, value), bytes a row";

DROP TABLE rows_1e5, rows_1e6, rows_1e7;
