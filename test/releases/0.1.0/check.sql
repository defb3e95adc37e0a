SELECT (SELECT (n_rows, n_added, n_removed) = (105, 1, 0) FROM esoc_scan('metrics', 'ts', 'cpu', '{host}'))
       AND (SELECT cardinality(esoc_flags(ts, cpu, options)) = 2 FROM metrics, saved)
       AND (SELECT esoc_sparkline(points) = '▲' AND (model).objective = 2.5 AND forecasts[1].upper_bound = 6 FROM saved);
