-- The call forms, their argument types and their result columns.
SET timezone = 'UTC';
SET datestyle = 'ISO';

CREATE TEMP TABLE metrics AS
SELECT host, timestamptz '2024-03-01' + i * interval '1 day' AS ts,
       50 + i * 7 % 5 + CASE WHEN host = 'a' AND i = 20 THEN 100
                             WHEN host = 'b' AND i >= 30 THEN 80 ELSE 0 END AS value
FROM generate_series(1, 60) i, unnest('{a,b}'::text[]) host;

SELECT host, n, ts, value, round(smoothed) AS smoothed, is_outlier, is_shift,
       round(cleaned) AS cleaned, score > 7 AS high, value > upper_bound AS above
FROM (SELECT host, esoc_detect(ts, value) AS points FROM metrics GROUP BY host) d, unnest(points)
WHERE is_outlier OR is_shift ORDER BY host;

SELECT host, n_rows, n_outliers, n_shifts
FROM (SELECT host, (esoc_fit(value ORDER BY ts)).* FROM metrics GROUP BY host) f ORDER BY host;

-- The frame is ignored, and arguments can be named.
SELECT host, ts FROM (
    SELECT *, esoc(value => value, options => '{"threshold": 6}')
              OVER (PARTITION BY host ORDER BY ts ROWS CURRENT ROW) AS p FROM metrics) s
WHERE (p).is_outlier;

-- With times, the window's own order does not matter, and each row gets its own point.
SELECT count(*) FILTER (WHERE (p).ts = ts AND (p).value = value) AS own_points,
       array_agg((p).n) FILTER (WHERE (p).is_outlier) AS outliers
FROM (SELECT *, esoc(ts, value) OVER (PARTITION BY host ORDER BY value DESC) AS p FROM metrics) s;

-- Columns of other types need no casts, and TimeZone changes nothing.
SET timezone = 'Asia/Kolkata';
SELECT esoc_detect(ts, value::numeric) = esoc_detect(ts, value::float8) AS numeric,
       esoc_detect(ts, value::real) = esoc_detect(ts, value::bigint) AS real_and_bigint,
       esoc_detect(ts AT TIME ZONE 'UTC', value) = esoc_detect(ts, value::smallint) AS timestamp,
       esoc_detect((ts AT TIME ZONE 'UTC')::date, value, '{}') = esoc_detect(ts, value) AS date
FROM metrics WHERE host = 'a';
SELECT count(*) FILTER (WHERE by_date = by_instant AND by_clock = by_instant) AS same
FROM (SELECT esoc(ts, value) OVER () AS by_instant,
             esoc(ts AT TIME ZONE 'UTC', value) OVER () AS by_clock,
             esoc((ts AT TIME ZONE 'UTC')::date, value) OVER () AS by_date
      FROM metrics WHERE host = 'a') s;
SET timezone = 'UTC';

-- Points can be stored, and come back from text as they were.
CREATE TEMP TABLE stored AS SELECT esoc_detect(ts, value) AS points FROM metrics;
SELECT points::text::esoc_point[] = points AS same FROM stored;

-- An aggregate would solve once a row under OVER.
SELECT esoc_detect(value) OVER (ORDER BY ts) FROM metrics;

-- Giving lambda selects the paper's model. An array gives each row its own.
SELECT n, round(smoothed::numeric, 3) AS smoothed, is_outlier, round(cleaned::numeric, 3) AS cleaned
FROM esoc_solve('{1,1,9,1,1}', '{"lambda": 1, "beta": 0.5}');
SELECT array_agg(n) FILTER (WHERE is_outlier) AS outliers
FROM esoc_solve('{1,1,9,1,1,1,9,1,1}', '{"lambda": [50,50,50,50,50,50,1,50,50]}');
SELECT key, value FROM (SELECT (esoc_fit(value, '{"lambda": 2}')).options FROM metrics) f, jsonb_each(options)
WHERE key IN ('lambda', 'mu1', 'mu2', 'shifts', 'shift_penalty') ORDER BY key;
SELECT (esoc_fit(value, '{"lambda": 50, "mu2": 0, "shift_penalty": 100}' ORDER BY ts)).n_shifts,
       (esoc_fit(value, '{"shifts": false}' ORDER BY ts)).n_shifts AS when_off
FROM metrics WHERE host = 'b';

SELECT value, ses(value, 0.5) OVER (ORDER BY i)
FROM unnest('{NULL,4,8,NaN,Infinity,2}'::float8[]) WITH ORDINALITY s (value, i);
