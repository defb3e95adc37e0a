CREATE TEMP TABLE series AS
SELECT esoc_detect(timestamptz '2024-01-01 00:00+00' + i * interval '1 min',
                   CASE WHEN i NOT BETWEEN 60000 AND 65000 THEN noise(i % 4999) + 50 * (i >= 40000)::int
                        + 40 * (i % 9973 = 5000)::int - 1e9 * (i = 77777)::int END, '{"season": "none"}') AS points
FROM generate_series(0, 99999) i;

-- A long series is thinned, and keeps every flag. The chart does not depend on TimeZone.
SET timezone = 'Asia/Tokyo';
CREATE TEMP TABLE chart AS SELECT esoc_svg(points, E'<b>"R&D"\x01') AS svg FROM series;
SET timezone = 'UTC';
SELECT length(svg) < 80000 AS small, svg = esoc_svg(points, E'<b>"R&D"\x01') AS same,
       (SELECT count(*) FROM regexp_matches(svg, 'class="outlier"', 'g')) AS outliers,
       (SELECT count(*) FROM unnest(points) WHERE is_outlier) AS expected,
       (SELECT count(*) FROM regexp_matches(svg, 'class="shift"', 'g')) AS shifts,
       substring(svg FROM '>(&lt;[^<]*)<') AS title
FROM chart, series;
SELECT string_agg(label[1], ', ') AS time_axis FROM chart, regexp_matches(svg, 'middle">([^<]*)<', 'g') label;

SELECT esoc_sparkline(points, 40) FROM series;
SELECT esoc_sparkline(ARRAY(SELECT esoc_solve('{1,2,3,4,5,6,7,8,NULL,8}'))) AS short,
       esoc_sparkline('{}') AS empty, esoc_sparkline(NULL) IS NULL AND esoc_svg(NULL) IS NULL AS nulls;
SELECT esoc_sparkline('{}', 0);

-- Awkward arrays give finite coordinates.
SELECT name, svg LIKE '<svg %</svg>' AND svg !~* '"[^"<>]*(nan|inf)[^"<>]*"' AS sound, length(esoc_sparkline(points)) AS width
FROM (VALUES ('empty', '{}'::esoc_point[]), ('nulls', '{NULL,"(,,,,,,,,,)"}'),
             ('one row', ARRAY(SELECT esoc_solve('{5}'))), ('constant', ARRAY(SELECT esoc_solve('{5,5,5}'))),
             ('extremes', ARRAY(SELECT esoc_solve('{1.7e308,-1.7e308,Infinity,NaN,1e-308,1.7e308}'))),
             ('all of time', (SELECT esoc_detect(t::timestamptz, 1)
                              FROM unnest('{4700-01-01 BC,2000-01-01,294000-01-01,NULL}'::text[]) t)),
             ('backwards', (SELECT array_agg(p ORDER BY n DESC) FROM esoc_solve('{1,5,2}') p))) v (name, points),
     esoc_svg(points) svg;

CREATE FUNCTION pg_temp.found(svg text, pattern text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(part[1], ', ') FROM regexp_matches(svg, pattern, 'g') part
$$;

-- The first overload takes any kind of title, beside the second.
SELECT esoc_svg(p) = esoc_svg(p, NULL) AND esoc_svg(p) = esoc_svg(p, NULL, NULL) AS untitled,
       esoc_svg(p, 'a') = esoc_svg(title => 'a', points => p)
           AND esoc_svg(p, 'a') = esoc_svg(p, 'a'::varchar, NULL, NULL) AS titled,
       esoc_svg(NULL, 'a', '{}', '{}') IS NULL AS no_points
FROM (SELECT ARRAY(SELECT esoc_solve('{1,2,3}')) AS p) points;

-- Events are shaded by kind, and the forecast follows the readings, with times or without.
CREATE TEMP TABLE incidents AS
SELECT timestamptz '2024-01-01 00:00+00' + i * interval '1 hour' AS ts,
       CASE WHEN i NOT BETWEEN 300 AND 360 THEN noise(i) + 30 * (i = 100)::int + 20 * (i >= 200)::int END AS value
FROM generate_series(0, 499) i;
CREATE TEMP TABLE charts AS
SELECT 'timed' AS name,
       esoc_svg(esoc_detect(ts, value), NULL, esoc_events(ts, value), esoc_forecast(ts, value, '{"horizon": 100}')) AS svg
FROM incidents
UNION ALL
SELECT 'numbered', esoc_svg(esoc_detect(value ORDER BY ts), NULL, esoc_events(value ORDER BY ts),
                            esoc_forecast(value, '{"horizon": 100}' ORDER BY ts))
FROM incidents;
SELECT name, event[1] FROM charts, regexp_matches(svg, 'class="event [^>]*><title>([^<]*)', 'g') event;
SELECT name, pg_temp.found(svg, '<path class="([^"]*)') AS back_to_front,
       pg_temp.found(svg, 'class="values"[^>]*L([\d.]+) [\d.]+"') AS values_end,
       pg_temp.found(svg, 'class="forecast"[^>]*"M([\d.]+)') AS forecast_starts,
       pg_temp.found(svg, 'class="forecast"[^>]*L([\d.]+) [\d.]+"') AS forecast_ends
FROM charts;
SELECT DISTINCT pg_temp.found(svg, 'class="key"[^>]*>([^<]*)') AS legend FROM charts;

-- Events are cut to the chart. One of a user's own has its own colour, and its name is escaped.
SELECT event[1] AS class, event[2] AS colour, event[3] AS title
FROM esoc_svg(ARRAY(SELECT esoc_solve('{1,2,3,4,5}')), NULL,
              '{"(ramp,2,,,,,,,)", "(flat,7,9,,,,,,)", "(<deploy>,3,1,,,,,,)", "(,1,2,,,,,,)", "(scatter,,,,,,,,)", NULL}') svg,
     regexp_matches(svg, 'class="event (\w+)" fill="([^"]*)"><title>([^<]*)', 'g') event;

-- Close swings continue over several panels. Those too close for that get their average.
SELECT cycles, (SELECT count(*) FROM regexp_matches(svg, 'class="values"', 'g')) AS panels,
       svg LIKE '%class="average"%' AS averaged, svg LIKE '%class="smoothed"%' AS smoothed
FROM unnest('{5, 130, 1000}'::int[]) cycles,
     LATERAL (SELECT array_agg((i, NULL, y, y, false, false, y, 0, y - 1, y + 1)::esoc_point) AS points
              FROM generate_series(1, 10000) i, sin(2 * pi() * i * cycles / 10000) y) waves,
     esoc_svg(points) svg;

-- Awkward events and forecasts give finite coordinates too.
SELECT count(*) AS charts, bool_and(svg LIKE '<svg %</svg>' AND svg !~* '"[^"<>]*(nan|inf)[^"<>]*"') AS sound
FROM (VALUES ('{}'::esoc_point[]), ('{"(9223372036854775807,,1,,,,,,,)", "(-9223372036854775808,,2,,,,,,,)"}'),
             ('{"(1,2024-01-01,1,,,,,,,)"}')) p (points),
     (VALUES ('{}'::esoc_event[]),
             ('{"(flat,-9223372036854775808,9223372036854775807,-infinity,infinity,,,,)", "(shift,1,1,infinity,-infinity,,,,)"}')) e (events),
     (VALUES ('{NULL, "(,,,,)"}'::esoc_prediction[]),
             ('{"(2147483647,294000-01-01,1.7e308,-Infinity,Infinity)", "(-5,4700-01-01 BC,NaN,1,-1.7e308)", "(1,infinity,0,0,0)"}')) f (forecast),
     esoc_svg(points, '', events, forecast) svg;
