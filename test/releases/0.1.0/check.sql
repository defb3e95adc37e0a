-- Each row is something that must still hold, and whether it does.
SELECT 'the scan goes on where it stood', (n_series, n_added, n_removed) = (3, 3, 0) FROM next_scan;
SELECT 'with each flag once, and the notes kept', (count(*), count(DISTINCT ts), count(note)) = (9, 9, 6) FROM metrics_cpu_outliers;
SELECT 'a scan of dates too', (n_added, n_removed) = (1, 0) FROM esoc_scan('sales', 'day', 'total', history => '90 days', revise => '3 days');
SELECT 'saved options work', cardinality(esoc_flags(ts, cpu, options)) = 3 FROM metrics, saved WHERE host = 'a';
SELECT 'stored values read', esoc_sparkline(points) = '▲' AND (model).objective = 2.5 AND forecasts[1].upper_bound = 6 FROM saved;
SELECT 'options with lambda give the same flags, scores, objective and forecasts',
       esoc_flags(ts, cpu, options) = flags AND (esoc_fit(ts, cpu, options)).objective = (model).objective
       AND esoc_forecast(ts, cpu, options) = forecasts
FROM metrics, fitted WHERE host = 'a' GROUP BY options, flags, model, forecasts;
SELECT 'a view of window functions', (count(*) FILTER (WHERE (timed).is_outlier AND (plain).is_outlier), count(ses)) = (9, 600) FROM windows;
SELECT 'of aggregates', (cardinality(points), cardinality(flags), (model).n_outliers, cardinality(forecasts)) = (150, 2, 2, 3)
                        AND jsonb_typeof(tuned) = 'object' FROM aggregates;
SELECT 'of charts', esoc_svg LIKE '<svg%' AND esoc_sparkline LIKE '%▲%▲%' FROM charts;
SELECT 'of both solvers', n = 5 AND abs(objective + 3) < 1e-9 FROM solved WHERE is_outlier;
