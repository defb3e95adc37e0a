SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE TEMP TABLE load AS
SELECT i, timestamptz '2024-01-01' + i * interval '1 hour' AS ts,
       100 + 30 * (i % 24 BETWEEN 8 AND 17)::int + noise(i) + 25 * (i = 530 OR i >= 560)::int AS value
FROM generate_series(0, 599) i;
CREATE TEMP TABLE kept AS
SELECT esoc_learn(ts, value, '{"timezone": "Europe/Paris"}') AS state, esoc_learn(value ORDER BY i) AS plain FROM load WHERE i < 500;

-- Later rows follow the learnt season, with and without times.
SELECT p.n, p.ts, p.is_shift, (SELECT array_agg(n) FROM unnest(untimed.points) WHERE is_outlier OR is_shift) AS without_times
FROM kept, (SELECT array_agg(ts) AS times, array_agg(value ORDER BY i) AS readings FROM load WHERE i >= 500) later,
     esoc_continue(state, times, readings) timed, esoc_continue(plain, readings) untimed, unnest(timed.points) p
WHERE p.is_outlier OR p.is_shift;

-- One row at a time, a step is first an outlier and then revised.
WITH RECURSIVE steps (i, result) AS (
    SELECT 500, esoc_continue(state, ts, value) FROM kept, load WHERE i = 500
    UNION ALL
    SELECT load.i, esoc_continue((result).state, ts, value) FROM steps JOIN load ON load.i = steps.i + 1)
SELECT i, (result).points[1].is_outlier, ARRAY(SELECT (n, is_outlier, is_shift) FROM unnest((result).revised)) AS revised,
       ARRAY(SELECT (kind, first_n, ended IS NULL) FROM unnest((result).events)) AS events
FROM steps WHERE (result).points[1].is_outlier OR cardinality((result).revised) > 0 OR i = 599;

-- A row that is late for the open rows, or has no time, is returned unjudged. No rows change nothing.
SELECT n, ts, value, is_outlier
FROM kept, unnest((esoc_continue(state, '{2024-01-02, NULL, 2024-01-21 17:30, 2024-01-21 20:00}'::timestamp[], '{1, 2, 500, NULL}')).points);
SELECT (esoc_continue(state, NULL::date[], NULL)).state::text = state::text AS same, esoc_continue(NULL, now(), 1) IS NULL AS no_state FROM kept;
SELECT (esoc_continue(esoc_learn(NULL::date, NULL), date '2024-01-01', 5)).points[1].is_outlier AS from_nothing;

-- A few readings do not show the noise, so their state flags nothing, unless it is told the noise.
SELECT n_learnt, options, count(*) FILTER (WHERE is_outlier OR is_shift) AS flagged, bool_and(upper_bound = 'Infinity') AS unbounded
FROM (VALUES (1, '{}'::jsonb), (2, '{}'), (3, '{}'), (11, '{}'), (12, '{}'), (1, '{"noise": 1}')) c (n_learnt, options),
     LATERAL (SELECT esoc_learn(CASE WHEN i <= n_learnt THEN 50 + noise(i) END, options ORDER BY i) AS state FROM generate_series(1, 20) i) s,
     unnest((esoc_continue(state, ARRAY(SELECT 50 + noise(i) + 40 * (i = 300)::int FROM generate_series(21, 520) i))).points)
GROUP BY 1, 2 ORDER BY 2, 1;

-- Text and bytes give the state back. Anything else is refused.
SELECT state::text::esoc_state::bytea = state::bytea::esoc_state::bytea AS intact, left(state::text, 8) AS begins FROM kept;
\set VERBOSITY terse
SELECT 'hello'::esoc_state;
\echo :SQLSTATE
SELECT '\x0123456789'::bytea::esoc_state;
\echo :SQLSTATE
SELECT left(state::text, 400)::esoc_state FROM kept;
SELECT (state::text || '00')::esoc_state FROM kept;
SELECT set_byte(state::bytea, 100, 255 - get_byte(state::bytea, 100))::esoc_state FROM kept;
SELECT set_byte(state::bytea, 3, 99)::esoc_state FROM kept;
\echo :SQLSTATE
SELECT esoc_continue(state, 5) FROM kept;
SELECT esoc_continue(plain, now(), 5) FROM kept;
SELECT esoc_continue(state, ARRAY[now()], '{1,2}') FROM kept;
SELECT esoc_learn(1, '{"lambda": [1]}');
