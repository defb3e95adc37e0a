CREATE TEMP TABLE judged AS SELECT esoc_detect(ts, value) AS points FROM metrics;
SELECT cardinality(points) AS n_rows, esoc_sparkline(points) AS sparkline FROM judged \gset
\echo :sparkline
\echo
\echo :n_rows rows, of which these are flagged (times in UTC):
SELECT ts AT TIME ZONE 'UTC' AS ts, value,
       round(smoothed::numeric, greatest(0, 3 - floor(log(abs(smoothed) + 1e-9))::int)) AS smoothed,
       CASE WHEN is_shift THEN 'shift' ELSE 'outlier' END AS flag,
       CASE WHEN is_outlier THEN round((least(abs(score), 1e9) * sign(score))::numeric, 1) END AS score
FROM judged, unnest(points) WHERE is_outlier OR is_shift;
SELECT esoc_svg(points, 'miqptw demo') FROM judged \g (format=unaligned tuples_only=on) build/demo.svg
\echo The chart is in build/demo.svg.
