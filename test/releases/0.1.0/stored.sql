-- What a user of this release may have: a scan's tables, saved options, and columns of our types.
CREATE TABLE metrics AS
SELECT 'a'::text AS host, timestamptz '2024-01-01 00:00+00' + i * interval '1 hour' AS ts,
       hashint4(i) / 2147483648.0 + 30 * (i IN (50, 150))::int AS cpu
FROM generate_series(0, 199) i;

CREATE TABLE metrics_cpu_outliers (
    host text, ts timestamptz, flagged_value float8, smoothed float8, is_outlier boolean, is_shift boolean, score float8,
    lower_bound float8, upper_bound float8, flagged_at timestamptz,
    CONSTRAINT esoc_scan_flags_1 CHECK (is_outlier OR is_shift));
INSERT INTO metrics_cpu_outliers VALUES ('a', '2024-01-03 02:00+00', 30, 0, true, false, 45, -4, 4, '2024-01-05 00:00+00');

CREATE TABLE metrics_cpu_outliers_runs (
    run bigint PRIMARY KEY, ran_at timestamptz NOT NULL, scan text NOT NULL, options jsonb NOT NULL,
    scanned_until timestamptz NOT NULL, newest_row timestamptz, n_series bigint NOT NULL, n_rows bigint NOT NULL,
    n_added bigint NOT NULL, n_removed bigint NOT NULL, CONSTRAINT esoc_scan_runs_1 CHECK (run > 0));
INSERT INTO metrics_cpu_outliers_runs VALUES
    (1, '2024-01-05 00:00+00', '"cpu" of "public"."metrics" by "host", "ts"', '{}', '2024-01-05 00:00+00',
     '2024-01-05 00:00+00', 1, 97, 1, 0);

CREATE TABLE saved (options jsonb, points esoc_point[], model esoc_model, forecasts esoc_prediction[]);
INSERT INTO saved VALUES (
    '{"threshold": 6, "beta": 0.01, "mu1": 500, "mu2": 0, "lambda": 15, "noise": 0.7, "local_noise": false, "shifts": true,
      "shift_penalty": 40, "season": ["1 day", 7], "timezone": "Europe/Paris", "trend": false, "gaps": true,
      "direction": "up", "min_change": 1, "horizon": 2, "criterion": "paper"}',
    '{"(1,,5,4,t,f,4,7,3,4.5)"}', '(1,1,0,2.5,0.7,{})', '{"(1,,5,4,6)"}');
