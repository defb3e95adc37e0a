-- The paper's comparison of SES and ESOC. Needs the table nab.
CREATE TEMP TABLE instance (name, series, first_row, beta, scaled_lambda) AS VALUES
    ('CPU-1', 'ec2_cpu_utilization_53ea38.csv', 1, 0.01, 0.005),
    ('CPU-2', 'ec2_cpu_utilization_ac20cd.csv', 1, 0.01, 0.005),
    ('CPU-3', 'rds_cpu_utilization_e47b3b.csv', 751, 0.01, 0.0001),
    ('Traffic', 'speed_7578.csv', 1, 0.4, 0.001);
CREATE TEMP TABLE signal AS
SELECT name, n, value, max(abs(value)) OVER whole AS largest,
       n - first_row < count(*) OVER whole / 2 AS training
FROM instance JOIN nab USING (series) WHERE n BETWEEN first_row AND first_row + 1999
WINDOW whole AS (PARTITION BY name);

\echo SES, with the best beta of the grid
SELECT DISTINCT ON (name) name, beta, round(avg(error) FILTER (WHERE training), 4) AS "train MSE",
       round(avg(error) FILTER (WHERE NOT training), 4) AS "test MSE"
FROM (SELECT *, (value - lag(level) OVER (PARTITION BY name, beta ORDER BY n))::numeric ^ 2 AS error
      FROM (SELECT *, ses(value, beta) OVER (PARTITION BY name, beta ORDER BY n) AS level
            FROM signal, unnest('{0.01,0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9,0.99}'::float8[]) beta) levels) errors
GROUP BY name, beta ORDER BY name, avg(error) FILTER (WHERE training);

\echo ESOC, with the parameters that give the figures of the paper
SELECT name, beta, scaled_lambda AS "lambda / max^2",
       round(avg(error) FILTER (WHERE training AND NOT is_outlier), 4) AS "train MSE",
       round(avg(error) FILTER (WHERE NOT training AND NOT is_outlier), 4) AS "test MSE",
       round(100 * avg(is_outlier::int) FILTER (WHERE training), 1) AS "train outliers, %",
       round(100 * avg(is_outlier::int) FILTER (WHERE NOT training), 1) AS "test outliers, %"
FROM (SELECT *, (p).is_outlier, (value - lag((p).smoothed) OVER (PARTITION BY name ORDER BY n))::numeric ^ 2 AS error
      FROM (SELECT *, esoc(value, jsonb_build_object('beta', beta, 'lambda', scaled_lambda * largest ^ 2))
                          OVER (PARTITION BY name ORDER BY n) AS p
            FROM signal JOIN instance USING (name)) fitted) errors
GROUP BY name, beta, scaled_lambda ORDER BY name;

\echo What its grid search picks from the first halves
SELECT name, tuned -> 'beta' AS beta, round((tuned -> 'lambda')::numeric / largest::numeric ^ 2, 5) AS "lambda / max^2"
FROM (SELECT name, esoc_tune(value, '{"criterion": "paper"}' ORDER BY n) AS tuned, max(abs(value)) AS largest
      FROM signal WHERE training GROUP BY name) t ORDER BY name;
