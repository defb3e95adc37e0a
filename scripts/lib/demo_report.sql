-- Judges each series of the table metrics. Needs :horizon, which may be 0, and the :chart to write.
\set most_shown 20

CREATE TEMP TABLE judged AS
SELECT *, row_number() OVER (ORDER BY (SELECT max(severity) FROM unnest(events)) DESC NULLS LAST, series) AS rank
FROM (SELECT series, esoc_detect(ts, value) AS points, esoc_events(ts, value) AS events
      FROM metrics GROUP BY series) each_series;

-- To four digits, or to a whole number.
CREATE FUNCTION pg_temp.rounded(x float8) RETURNS numeric LANGUAGE sql AS $$
    SELECT CASE WHEN x = 0 OR NOT abs(x) < 'Infinity' THEN x::numeric
                ELSE round(x::numeric, greatest(0, 3 - floor(log(abs(x)))::int)) END
$$;

SELECT count(*) AS n_series, count(*) = 1 AS is_single, count(*) > :most_shown AS are_many,
       sum(cardinality(points)) AS n_rows, coalesce(sum(cardinality(events)), 0) > 0 AS has_events
FROM judged \gset

\if :has_events
    \echo Events, the most severe first (times in UTC):
    SELECT round(severity::numeric, 1) AS severity, series, kind,
           started AT TIME ZONE 'UTC' AS started, ended AT TIME ZONE 'UTC' AS ended,
           pg_temp.rounded(value) AS value, pg_temp.rounded(expected) AS expected
    FROM judged, unnest(events) event ORDER BY event.severity DESC, series, event.started;
\else
    \echo There are no events.
    \echo
\endif

\if :is_single
    \echo :n_rows rows, of which these are flagged (times in UTC):
    SELECT ts AT TIME ZONE 'UTC' AS ts, value, pg_temp.rounded(smoothed) AS smoothed,
           CASE WHEN is_shift THEN 'shift' ELSE 'outlier' END AS flag,
           CASE WHEN is_outlier THEN round((least(abs(score), 1e9) * sign(score))::numeric, 1) END AS score
    FROM judged, unnest(points) WHERE is_outlier OR is_shift;
\else
    \echo :n_rows rows in :n_series series.
    \echo
\endif

SELECT series || E'\n' || esoc_sparkline(points) FROM judged WHERE rank <= :most_shown ORDER BY rank
\g (format=unaligned tuples_only=on)
\echo

-- One picture, with the charts below each other.
WITH charts AS (
    SELECT rank, svg, substring(svg FROM 'width="(\d+)"')::int AS width,
           substring(svg FROM 'height="(\d+)"')::int AS height
    FROM judged,
         LATERAL (SELECT esoc_forecast(ts, value, jsonb_build_object('horizon', greatest(:horizon, 1))) AS forecast
                  FROM unnest(points) WHERE :horizon > 0) ahead,
         esoc_svg(points, series, events, forecast) svg
    WHERE rank <= :most_shown),
placed AS (SELECT *, sum(height) OVER (ORDER BY rank) - height AS top FROM charts)
SELECT format(E'<svg xmlns="http://www.w3.org/2000/svg" width="%1$s" height="%2$s" viewBox="0 0 %1$s %2$s">\n%3$s</svg>',
              max(width), sum(height),
              string_agg(format(E'<g transform="translate(0 %s)">%s</g>\n', top, svg), '' ORDER BY rank))
FROM placed \g (format=unaligned tuples_only=on) :chart
\echo The chart is in :chart.
\if :are_many
    \echo It and the lines above show the :most_shown series with the most severe events.
\endif
