SELECT esoc_detect(ts, value) AS points, count(*) AS n_rows FROM metrics \gset
\echo :n_rows rows, of which these are flagged:
SELECT ts, value, round(smoothed::numeric, greatest(0, 3 - floor(log(abs(smoothed) + 1e-9))::int)) AS smoothed,
       CASE WHEN is_shift THEN 'shift' ELSE 'outlier' END AS flag,
       CASE WHEN is_outlier THEN to_char(least(abs(score), 1e9) * sign(score), 'FM9999999990.0') END AS score
FROM unnest(:'points'::esoc_point[]) WHERE is_outlier OR is_shift;
