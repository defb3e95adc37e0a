-- One-step forecasts from past rows only, beside simple exponential smoothing, and what tuning costs.
-- Both are tuned on the first half of each series' first 4,000 rows, and judged on every seventh row of
-- the second. Needs the table nab and timing.sql.
SET jit = off;
CREATE TEMP TABLE part AS
SELECT series, n, ts, value, n <= count(*) OVER (PARTITION BY series) / 2 AS training FROM nab WHERE n <= 4000;
CREATE TEMP TABLE tuned AS
SELECT series, esoc_tune(ts, value ORDER BY n) FILTER (WHERE training) AS options,
       array_agg(ts ORDER BY n) AS times, array_agg(value ORDER BY n) AS readings
FROM part GROUP BY series;

CREATE TEMP TABLE smoothing AS
SELECT DISTINCT ON (series) series, avg(error) FILTER (WHERE NOT training AND n % 7 = 0) AS error
FROM (SELECT series, n, beta, training, abs(value - lag(level) OVER (PARTITION BY series, beta ORDER BY n)) AS error
      FROM (SELECT *, ses(value, beta / 100.0) OVER (PARTITION BY series, beta ORDER BY n) AS level
            FROM part, generate_series(1, 100) beta) levels) errors
GROUP BY series, beta ORDER BY series, avg(error) FILTER (WHERE training);

CREATE TEMP TABLE ours AS
SELECT series, avg(abs(value - (next).forecast)) AS error,
       avg((value BETWEEN (next).lower_bound AND (next).upper_bound)::int) AS covered
FROM part JOIN tuned USING (series),
     LATERAL (SELECT (esoc_forecast(t, y, options))[1] AS next
              FROM (SELECT unnest(times[:n - 1]) AS t, unnest(readings[:n - 1]) AS y) past) f
WHERE NOT training AND n % 7 = 0 GROUP BY series;

SELECT count(*) AS series, round(exp(avg(ln(ours.error / smoothing.error)))::numeric, 3) AS "error / SES's",
       count(*) FILTER (WHERE ours.error < smoothing.error) AS better, round(100 * avg(covered), 1) AS "covered, %",
       round(100 * min(covered), 1) AS "at worst, %"
FROM ours JOIN smoothing USING (series);

SELECT horizon, round(ms[2] / ms[1], 1) AS "esoc_forecast, in fits", round(ms[3] / ms[1], 1) AS "esoc_tune, in fits"
FROM unnest('{1,48}'::int[]) horizon,
     best_ms(3, VARIADIC ARRAY(SELECT format($$SELECT %s(ts, value, '{"horizon": %s}') FROM part GROUP BY series$$, name, horizon)
                               FROM unnest('{esoc_fit,esoc_forecast,esoc_tune}'::text[]) name)) ms;
