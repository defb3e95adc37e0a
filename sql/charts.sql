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
