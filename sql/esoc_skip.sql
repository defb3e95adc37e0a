-- The options "skip" and "min_ratio".
SET timezone = 'Asia/Tokyo';
SET datestyle = 'SQL, DMY';
CREATE TEMP TABLE hours AS
SELECT ts, 100 + noise(i) - 60 * (ts >= '2024-12-25 00:00+01' AND ts < '2024-12-26 00:00+01')::int + 20 * (i = 100)::int AS v
FROM generate_series(0, 999) i, LATERAL (SELECT timestamptz '2024-12-01 00:00+00' + i * interval '1 hour' AS ts) t;

-- Each form leaves the spike, and nothing of the holiday: no flag, and no silence with or without its rows.
SELECT skip, cardinality(esoc_flags(ts, v, options)) AS flags, cardinality(esoc_events(ts, v, options)) AS events,
       cardinality(esoc_events(ts, v, options) FILTER (WHERE v > 50)) AS without_rows
FROM hours, (VALUES ('[]'), ('"2024-12-25"'), ('["2024-12-31", "2024-12-25"]'), ('[["2024-12-24", "2024-12-25"]]'),
                    ('[["2024-12-25 00:00", "2024-12-25T12:00:00.5"], ["2024-12-25 10:00", "2024-12-25 23:00Z"]]'),
                    ('["[2024-12-25,2024-12-26)"]'), ('["[\"2024-12-25 08:00:00+09\",\"2024-12-25 17:30:00-05:30\")"]')) s (skip),
     LATERAL (SELECT jsonb_build_object('skip', skip::jsonb, 'timezone', 'Europe/Paris') AS options) o
GROUP BY skip ORDER BY skip;

\set options '{"skip": ["2024-12-25"], "timezone": "Europe/Paris"}'
-- Skipped rows come back as they were given, and unjudged. The resolved options say the same.
SELECT count(*), round(avg(value)) AS value, round(avg(cleaned)) AS cleaned
FROM unnest((SELECT esoc_detect(ts, v, :'options') FROM hours)) WHERE is_outlier IS NULL;
SELECT (esoc_fit(ts, v, :'options')).options -> 'skip' AS skip FROM hours;
SELECT round((esoc_forecast(ts, v, :'options'))[1].forecast) AS after_the_holiday FROM hours WHERE ts < '2024-12-26 00:00+01';

-- A state keeps them.
SELECT (SELECT count(*) FROM unnest((p).points) WHERE is_outlier OR is_shift) AS flags, cardinality((p).events) AS events
FROM (SELECT esoc_continue((SELECT esoc_learn(ts, v, :'options')::text::esoc_state FROM hours WHERE ts < '2024-12-20'),
                           array_agg(ts), array_agg(v)) AS p FROM hours WHERE ts >= '2024-12-20') s;

-- A scan takes back what it had flagged on a day that is now skipped.
SELECT n_added FROM esoc_scan('hours', 'ts', 'v', until => '2025-01-01');
SELECT n_removed FROM esoc_scan('hours', 'ts', 'v', options => :'options', until => '2025-01-02');
SELECT count(*) FROM hours_v_outliers_events;

SELECT esoc_solve('{1}', '{"skip": ["2024-12-25"]}');
\set VERBOSITY terse
SELECT esoc_solve('{1}', '{"skip": [["2024-12-25 02:00", "2024-12-25 01:00"]]}');
CREATE FUNCTION pg_temp.is_refused(skip jsonb) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    RETURN esoc_fit(now(), 1, jsonb_build_object('skip', skip)) IS NULL;
EXCEPTION WHEN invalid_parameter_value THEN
    RETURN true;
END $$;
SELECT bool_and(pg_temp.is_refused(skip::jsonb))
FROM unnest(ARRAY['5', '{}', '[null]', '[[]]', '[["2024-01-01"]]', '[[1, 2]]', '"2023-02-29"', '"2024-13-01"', '"25/12/2024"', '"today"', '""',
                  '"2024-12-25 10:00"', '"[2024-12-25,)"', '"[2024-12-25"', '[["2024-01-01 25:00", "2024-01-03"]]',
                  (SELECT jsonb_agg('2024-01-01'::text)::text FROM generate_series(0, 10000))]) skip;

-- The spike is a fifth of what was expected, and the holiday three fifths.
SELECT ratio, count(*) FILTER (WHERE is_outlier) AS flags, bool_and(is_outlier = (value NOT BETWEEN lower_bound AND upper_bound)) AS bounds_agree,
       (SELECT cardinality(esoc_events(ts, v, jsonb_build_object('min_ratio', ratio))) FROM hours) AS events
FROM unnest('{0.1, 0.3, 0.7}'::float8[]) ratio,
     unnest((SELECT esoc_detect(ts, v, jsonb_build_object('min_ratio', ratio)) FROM hours))
GROUP BY ratio ORDER BY ratio;
SELECT (esoc_continue(esoc_learn(ts, v, '{"min_ratio": 0.3}'), max(ts) + interval '1 hour', 120)).points[1].is_outlier FROM hours;
