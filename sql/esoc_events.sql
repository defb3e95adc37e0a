SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE TEMP TABLE base AS
SELECT i, timestamptz '2024-01-01' + (i - 1) * interval '5 min' AS ts, noise(i) AS e FROM generate_series(1, 2000) i;
CREATE TEMP TABLE feeds AS
SELECT name, i, ts, value FROM base, LATERAL (VALUES
    ('healthy', 100 + e),
    ('burst', 100 + e + CASE WHEN i IN (700, 701) THEN 30 WHEN i = 703 THEN 50 ELSE 0 END),
    ('outage', CASE WHEN i BETWEEN 700 AND 730 THEN 0 ELSE 100 + e END),
    ('dies', CASE WHEN i >= 1500 THEN 0 ELSE 100 + e END),
    ('two steps', 100 + e + 20 * (i >= 700)::int - 50 * (i >= 1400)::int),
    ('disk fills', least(60 + e / 4 + greatest(i - 1200, 0) / 10.0, 100)),
    ('stuck', 100 + CASE WHEN i BETWEEN 900 AND 999 THEN 0.5 ELSE e END),
    ('loose wire', 100 + e * CASE WHEN i > 1300 THEN 7 ELSE 1 END),
    ('no values', CASE WHEN i <= 1950 THEN 100 + e END),
    ('no rows', 100 + e),
    ('last row', 100 + e + 40 * (i = 2000)::int)) v (name, value)
WHERE NOT (name = 'no rows' AND i BETWEEN 501 AND 560);

-- One row for each incident.
SELECT name, kind, first_n, last_n, started, ended, round(e.value) AS value, round(expected) AS expected,
       round(change) AS change, round(severity::numeric, 1) AS severity
FROM (SELECT name, esoc_events(ts, value) AS events FROM feeds GROUP BY name) f LEFT JOIN unnest(events) e ON true
ORDER BY name, first_n;

-- Filters. A silence and a flat line have no direction.
SELECT options, string_agg(kind, ' ' ORDER BY name, first_n) AS kinds
FROM (SELECT name, options, esoc_events(ts, value, options) AS events
      FROM feeds, unnest(ARRAY['{"direction": "up"}', '{"direction": "down"}', '{"min_change": 45}',
                               '{"events": ["flat", "silence"]}', '{"events": "ramp"}', '{"events": []}']::jsonb[]) options
      GROUP BY 1, 2) f LEFT JOIN unnest(events) ON true
GROUP BY options ORDER BY options::text;
SELECT (esoc_fit(value, '{"events": ["flat", "shift"]}')).options -> 'events' AS kept FROM feeds;

-- Severity does not depend on the unit, and there are no times without times.
SELECT abs(a.severity - b.severity) < 0.01 AS alike, b.first_n, b.started, b.ended
FROM (SELECT esoc_events(ts, value) AS timed, esoc_events(1e9 * value ORDER BY i) AS plain FROM feeds WHERE name = 'burst') f,
     unnest(timed) a, unnest(plain) b;

-- Nights and weekends are no silence, and a working day without rows is one.
SELECT kind, started, ended
FROM unnest((SELECT esoc_events(hour, noise(i))
             FROM generate_series(0, 1000) i, LATERAL (SELECT timestamp '2024-01-01' + i * interval '1 hour') h (hour)
             WHERE extract(isodow FROM hour) < 6 AND extract(hour FROM hour) BETWEEN 8 AND 17 AND hour::date <> '2024-01-24'));

SELECT esoc_events(5) AS one_row, esoc_events(NULL::date, 5) AS no_time, esoc_events(NULL::float8) AS no_reading,
       esoc_events(5) FILTER (WHERE false) AS no_rows;
SELECT kind, first_n, value, severity > 100 AS severe
FROM unnest((SELECT esoc_events(CASE i WHEN 50 THEN 'Infinity' ELSE e END ORDER BY i) FROM base));

-- A slope is used where it predicts clearly better, or is asked for, and its options give the fit again.
SELECT name, options, (fit).options -> 'slope' AS slope, (fit).n_outliers, (fit).n_shifts,
       (SELECT (esoc_fit(y, (fit).options ORDER BY i)).objective FROM unnest(ys) WITH ORDINALITY u (y, i)) = (fit).objective AS again
FROM (SELECT name, options, esoc_fit(y, options ORDER BY i) AS fit, array_agg(y ORDER BY i) AS ys
      FROM base, LATERAL (VALUES ('noise', e), ('curve', i * i / 100.0 + e + 15 * (i = 1000)::int)) v (name, y),
           unnest(ARRAY['{}', '{"slope": true}', '{"slope": false}']::jsonb[]) options
      GROUP BY 1, 2) f
ORDER BY name, options::text;

\set VERBOSITY terse
SELECT esoc_events(1, '{"events": ["spike"]}');
SELECT esoc_events(1, '{"events": 3}');
SELECT esoc_fit(1, '{"slope": "yes"}');
SELECT esoc_fit(1, '{"mu_slope": 0}');
SELECT esoc_fit(1, '{"slope": true, "mu2": 0.1}');
