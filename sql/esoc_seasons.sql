-- Seasons, drift, gaps and uneven noise: what people expect to see flagged, and what not.
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- Five weeks of quarter-hours from a Monday. Berlin's clocks change on 31 March.
CREATE TEMP TABLE base AS
SELECT i, ts, noise(i) AS e, ts::time AS hour, ts AT TIME ZONE 'Europe/Berlin' AS berlin
FROM generate_series(0, 35 * 96 - 1) i, LATERAL (SELECT timestamptz '2024-03-04' + i * interval '15 min') t (ts);

CREATE FUNCTION pg_temp.report(value text, options jsonb DEFAULT '{}', rows text DEFAULT 'true', ts text DEFAULT 'ts',
                               OUT flags text, OUT season jsonb, OUT trend jsonb) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($q$
        SELECT (SELECT string_agg(concat(CASE WHEN is_shift THEN 'shift ' END, to_char(ts, 'MM-DD HH24:MI')), ', ')
                FROM unnest(points) WHERE is_outlier OR is_shift),
               (fit).options -> 'season', (fit).options -> 'trend'
        FROM (SELECT esoc_detect(%3$s, %1$s, $1) AS points, esoc_fit(%3$s, %1$s, $1) AS fit FROM base WHERE %2$s) s
        $q$, value, rows, ts) INTO flags, season, trend USING options;
END $$;

-- A nightly job is ordinary. Its absence is not, and nor is the job without seasons.
SELECT * FROM pg_temp.report($$e + 40 * (hour = '02:00')::int$$);
SELECT * FROM pg_temp.report($$e + 40 * (hour = '02:00' AND ts::date <> '2024-03-20')::int$$);
SELECT * FROM pg_temp.report($$e + 40 * (hour = '02:00')::int$$, '{"season": "none"}', 'i < 4 * 96');
SELECT * FROM pg_temp.report($$e + 40 * (hour = '02:00')::int$$, rows => 'i < 4 * 96');
SELECT * FROM pg_temp.report($$e + 40 * (hour = '03:00' AND extract(dow FROM ts) = 0)::int$$);

-- A job whose size varies is ordinary too, and still missed when it does not run.
SELECT * FROM pg_temp.report($$e + (100 + 10 * noise(-i)) * (hour BETWEEN '02:00' AND '02:30' AND i <> 1544)::int$$);

-- So is one that starts up to two rows late, or runs longer. Its absence and a small spike still show.
\set late 'floor(1000 * abs(noise(i / 96)))::int % 3'
SELECT * FROM pg_temp.report('e + 50 * (i % 96 - ' || :'late' || ' BETWEEN 8 AND 13)::int + 12 * (i = 2000)::int');
SELECT * FROM pg_temp.report('e + 50 * (i % 96 - ' || :'late' || ' = 8)::int + 12 * (i = 2000)::int');
SELECT * FROM pg_temp.report('e + 50 * (i % 96 BETWEEN 8 AND 9 + ' || :'late' || ' AND i / 96 <> 16)::int');
-- A job that rests at weekends is not restless, so its absence on a Wednesday shows.
SELECT * FROM pg_temp.report($$e + 40 * (hour = '02:00' AND extract(isodow FROM ts) < 6 AND i <> 1544)::int$$);
-- Nor do spikes that share a time of day by chance make it so.
SELECT count(*) FILTER (WHERE spike) AS spikes, count(*) FILTER (WHERE spike <> (p).is_outlier) AS wrong
FROM (SELECT spike, esoc(ts, 20 * sin(i * pi() / 48) + e + 30 * spike::int) OVER (ORDER BY ts) AS p
      FROM base, LATERAL (SELECT noise(-i) > 2) s (spike)) judged;

-- Office hours and weekends, across the clock change; with eight days only; with a lasting step.
\set office '50 * (extract(isodow FROM berlin) < 6 AND extract(hour FROM berlin) BETWEEN 9 AND 16)::int + e'
SELECT * FROM pg_temp.report(:'office', '{"timezone": "Europe/Berlin"}');
SELECT * FROM pg_temp.report(:'office', '{"timezone": "Europe/Berlin", "season": ["1 week", "24 hours"]}');
SELECT flags IS NOT NULL AS flags_on_the_wrong_clock FROM pg_temp.report(:'office');
SELECT * FROM pg_temp.report(:'office', rows => 'i < 8 * 96');
SELECT * FROM pg_temp.report(:'office' || ' + 300 * (i >= 1000)::int', '{"timezone": "Europe/Berlin"}');

-- One spike leaves no echo, be there many periods or two.
\set wave '30 * sin(i * pi() / 48) + e'
SELECT * FROM pg_temp.report(:'wave' || ' + 1e6 * (i = 130)::int');
SELECT * FROM pg_temp.report(:'wave' || ' + 1e6 * (i = 130)::int', '{"season": "1 day"}', 'i < 2 * 96');
SELECT max(abs(smoothed - 30 * sin((n - 1) * pi() / 48))) < 2 AS smoothed_follows_the_season
FROM unnest((SELECT esoc_detect(ts, :wave + 1e6 * (i = 130)::int) FROM base));

-- Under two periods is no error, and noise has no season.
SELECT * FROM pg_temp.report(:'wave', '{"season": "1 day"}', 'i < 120');
SELECT * FROM pg_temp.report('e', '{"season": "1 year"}');
SELECT * FROM pg_temp.report('e');

-- Jitter, holes, and periods that no calendar has.
SELECT * FROM pg_temp.report($$e + 40 * (hour = '02:00')::int + 15 * (i = 2000)::int$$,
                             ts => $$ts + (i <> 2000)::int * noise(-i) * interval '1 min'$$);
SELECT * FROM pg_temp.report(:'wave' || ' + 15 * (i = 2000)::int', rows => 'noise(-i) > -0.3 OR i = 2000');
SELECT * FROM pg_temp.report('e + 30 * (i % 50 < 20)::int + 15 * (i = 2000)::int');
SELECT (fit).n_outliers, (fit).n_shifts, (fit).options -> 'season' AS season
FROM (SELECT esoc_fit(e + 40 * (hour = '02:00')::int ORDER BY ts) FROM base
      UNION ALL SELECT esoc_fit(e + 40 * (i % 101 = 0)::int ORDER BY ts) FROM base
      UNION ALL SELECT esoc_fit(e + 40 * (i % 101 = 0)::int, '{"season": 101}' ORDER BY ts) FROM base) f (fit);

-- Drift: a small spike on a steep counter, an outage, a reset, and exact data.
SELECT * FROM pg_temp.report('1e12 + 1e6 * i + e + 12 * (i = 2000)::int');
SELECT * FROM pg_temp.report('5 * i + e', rows => 'i NOT BETWEEN 1000 AND 2000');
SELECT * FROM pg_temp.report('100 * (i % 2000) + e');
SELECT * FROM pg_temp.report('0.1 * i + 7 * sin(i * pi() / 48)');
SELECT * FROM pg_temp.report('20 * i + 500 * sin(i * pi() / 48) + e + 12 * (i = 2000)::int');

-- The level may move over an outage as it may not over one step.
SELECT * FROM pg_temp.report('e + 30 * (i > 2000)::int', rows => 'i NOT BETWEEN 1000 AND 2000');
SELECT * FROM pg_temp.report('e + 30 * (i > 2000)::int', '{"gaps": false}', 'i NOT BETWEEN 1000 AND 2000');

-- Busy days and quiet nights, a loud spell, and a long idle start.
SELECT * FROM pg_temp.report($$e * CASE WHEN hour BETWEEN '08:00' AND '20:00' THEN 10 ELSE 1 END + 12 * (i = 968)::int$$);
SELECT * FROM pg_temp.report('e * CASE WHEN i > 2400 THEN 10 ELSE 1 END + 12 * (i = 968)::int');
SELECT * FROM pg_temp.report('CASE WHEN i >= 3000 THEN 100 + 5 * e ELSE 0 END');

-- A level that wanders gets less smoothing than one that rests.
SELECT (walk).n_outliers + (walk).n_shifts AS flags,
       ((walk).options -> 'mu1')::float8 < ((rest).options -> 'mu1')::float8 / 10 AS looser
FROM (SELECT esoc_fit(ts, total) AS walk, esoc_fit(ts, e) AS rest
      FROM (SELECT ts, e, sum(e) OVER (ORDER BY i) AS total FROM base) s) f;

-- direction and min_change choose what is reported, and the bounds go along.
\set events 'e + 20 * (i = 96)::int - 50 * (i = 192)::int + 30 * (i >= 288)::int - 60 * (i >= 384)::int'
SELECT options, (pg_temp.report(:'events', options)).flags
FROM unnest(ARRAY['{}', '{"direction": "up"}', '{"direction": "down"}', '{"min_change": 40}']::jsonb[]) options;
SELECT bool_and(is_outlier = (value NOT BETWEEN lower_bound AND upper_bound)) AS bounds_agree
FROM unnest((SELECT esoc_detect(ts, :events, '{"direction": "down", "min_change": 10}') FROM base));

-- Months and years follow the calendar, and the results of a series that scales stay above zero.
SELECT (fit).options -> 'season' AS season, (fit).options -> 'scaling' AS scaling, (fit).n_outliers,
       (SELECT least(min(smoothed), min(lower_bound)) FROM unnest(points)) AS lowest
FROM (SELECT esoc_fit(day, y, options) AS fit, esoc_detect(day, y, options) AS points
      FROM generate_series(0, 1200) i, LATERAL (SELECT date '2021-01-01' + i) d (day),
           LATERAL (SELECT (100 + i) * (1 + noise(i) / 20) * ((i % 7 > 0)::int + (extract(day FROM day + 1) = 1)::int)) v (y),
           unnest(ARRAY['{"season": ["1 week", "1 month", "12 months"]}', '{}']::jsonb[]) options
      GROUP BY options) f
ORDER BY 1;

-- Giving lambda turns all of this off.
SELECT esoc_detect(ts, :office + i, '{"lambda": 50}')::text
       = esoc_detect(ts, :office + i, '{"lambda": 50, "season": "none", "trend": false, "gaps": false}')::text AS printed
FROM base WHERE i NOT BETWEEN 100 AND 200 AND i < 1000;

\set VERBOSITY terse
SELECT esoc_solve('{1}', '{"season": "1 day"}');
SELECT esoc_solve('{1}', '{"season": "daily"}');
SELECT esoc_solve('{1}', '{"season": "24"}');
SELECT esoc_solve('{1}', '{"season": [24, 1]}');
SELECT esoc_solve('{1}', '{"timezone": "Mars/Olympus"}');
SELECT esoc_solve('{1}', '{"scaling": "log"}');
SELECT esoc_solve('{1}', '{"direction": "left"}');
SELECT esoc_solve('{1}', '{"min_change": -1}');
