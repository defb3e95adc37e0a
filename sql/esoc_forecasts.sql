SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE TEMP TABLE load AS
SELECT i, timestamptz '2024-01-01' + i * interval '1 hour' AS ts, truth, truth + noise(i) AS value
FROM generate_series(0, 743) i, LATERAL (SELECT 100 + 0.5 * i + 20 * sin(i * pi() / 12)) t (truth);

-- Three days ahead, with season and drift, and unmoved by a spike in the last row.
SELECT count(*), min(ts), max(ts), max(abs(forecast - truth)) < 1.5 AS near,
       avg((value BETWEEN lower_bound AND upper_bound)::int) > 0.85 AS covered,
       max(upper_bound - lower_bound) < 6 AS tight
FROM unnest((SELECT esoc_forecast(ts, value + 500 * (i = 671)::int, '{"horizon": 72}') FROM load WHERE i < 672))
JOIN load USING (ts);

-- Without times; by calendar months; with too little to go on.
SELECT step, ts, round(forecast) AS forecast
FROM unnest((SELECT esoc_forecast(3 * i, '{"horizon": 2}' ORDER BY i) FROM generate_series(1, 20) i));
SELECT step, ts, round(forecast) AS forecast
FROM unnest((SELECT esoc_forecast((date '2023-01-01' + i * interval '1 month')::date, 7, '{"horizon": 3}')
             FROM generate_series(0, 12) i));
SELECT esoc_forecast(5) AS one_row, esoc_forecast(NULL::float8) AS no_reading,
       esoc_forecast(NULL::timestamptz, 5) AS no_time, esoc_forecast(5) FILTER (WHERE false) AS no_rows;

-- Day and week together, scaled by growth; nothing below zero; and the model's own level and slope.
SELECT max(abs(forecast / truth - 1)) < 0.05 AS near
FROM (SELECT array_agg(truth ORDER BY i) FILTER (WHERE i >= 576) AS coming,
             esoc_forecast(ts, truth * (1 + noise(i) / 100), '{"horizon": 168}') FILTER (WHERE i < 576) AS f
      FROM (SELECT i, ts, (1000 + i) * (2 + sin(i * pi() / 12)) * CASE WHEN extract(isodow FROM ts) > 5 THEN 0.5 ELSE 1 END AS truth
            FROM load) weekly) s, unnest(f), LATERAL (SELECT coming[step]) c (truth);
SELECT min(forecast) AS lowest, min(lower_bound) AS lowest_bound
FROM unnest((SELECT esoc_forecast(205 - 2 * i + noise(i), '{"horizon": 30}' ORDER BY i) FROM generate_series(1, 100) i));
SELECT step, round(forecast) AS forecast
FROM unnest((SELECT esoc_forecast(abs(i - 60) * 3, '{"horizon": 2, "mu_slope": 10, "lambda": 4, "shifts": true}' ORDER BY i)
             FROM generate_series(1, 100) i));

-- The intervals of a random walk widen.
SELECT f[100].upper_bound - f[100].lower_bound > 4 * (f[1].upper_bound - f[1].lower_bound) AS widening
FROM (SELECT esoc_forecast(total, '{"horizon": 100}' ORDER BY i) AS f
      FROM (SELECT i, sum(noise(i)) OVER (ORDER BY i) AS total FROM load) walk) s;

-- An old step is no error to expect again, by either way of forecasting. Steps that keep coming are, for the level.
SELECT way, steps_recur, bool_and(upper_bound - lower_bound BETWEEN 2 AND 8) AS is_narrow, bool_and(abs(forecast - 75) < 2) AS stays
FROM (VALUES ('blend', false), ('level', false), ('level', true)) cases (way, steps_recur),
     unnest((SELECT esoc_forecast(50 + noise(i) + 25 * (i >= 400 OR steps_recur AND (i BETWEEN 70 AND 160 OR i BETWEEN 250 AND 300))::int,
                                  jsonb_build_object('forecast_by', way, 'horizon', 100) ORDER BY i) FROM generate_series(0, 599) i))
GROUP BY 1, 2 ORDER BY 1, 2;

-- Tuning follows a walk closely and noise hardly at all, keeps what is given, and nearly reaches the least error.
CREATE TEMP TABLE walk AS SELECT i, noise(i) AS e, sum(noise(i)) OVER (ORDER BY i) AS total FROM generate_series(1, 400) i;
SELECT 1 / (1 + (on_walk -> 'mu1')::float8) + (on_walk -> 'beta')::float8 > 0.7 AS follows,
       (on_noise -> 'beta')::float8 < 0.1 AS rests, fixed - 'mu1' - 'threshold' AS fixed
FROM (SELECT esoc_tune(total ORDER BY i) AS on_walk, esoc_tune(e ORDER BY i) AS on_noise,
             esoc_tune(total, '{"beta": 0.25, "season": "none", "horizon": 3}' ORDER BY i) AS fixed FROM walk) t;
SELECT avg(abs(total - (SELECT (esoc_forecast(total, tuned ORDER BY i))[1].forecast FROM walk WHERE i < w.i)))
       < 1.05 * avg(abs(e)) AS nearly_the_best
FROM walk w, (SELECT esoc_tune(total ORDER BY i) AS tuned FROM walk WHERE i <= 200) t WHERE i > 200;

-- The paper's search gives a point of its grid, with under a tenth of the rows flagged.
SELECT tuned -> 'beta' AS beta, round((tuned -> 'lambda')::numeric / max(abs(y))::numeric ^ 2, 5) AS scaled_lambda,
       (esoc_fit(y, tuned ORDER BY i)).n_outliers < 40 AS few_outliers
FROM (SELECT i, 50 + e + 30 * (i % 37 = 0)::int AS y FROM walk) s,
     (SELECT esoc_tune(50 + e + 30 * (i % 37 = 0)::int, '{"criterion": "paper"}' ORDER BY i) AS tuned FROM walk) t
GROUP BY tuned;
SELECT esoc_tune(NULL::float8) IS NOT NULL AS no_reading, esoc_tune(NULL::date, 1, '{"criterion": "paper"}') IS NOT NULL AS no_time;

\set VERBOSITY terse
SELECT esoc_forecast(1, '{"horizon": 0}');
SELECT esoc_tune(1, '{"criterion": "best"}');
SELECT esoc_forecast(i, '{"lambda": [1]}') FROM generate_series(1, 2) i;
SELECT esoc_forecast(ts, 1, '{"horizon": 1000}') FROM (VALUES (date '2000-01-01'), ('3000-01-01')) v (ts);
