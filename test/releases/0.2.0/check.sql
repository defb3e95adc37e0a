-- Each row is something that must still hold, and whether it does.
SELECT 'stored states read', count((learnt || position)::esoc_state) = 3 FROM metrics_cpu_outliers_series;
SELECT 'the scan goes on where it stood', (n_series, n_added, n_removed) = (3, 3, 0) AND n_rows < 100
FROM esoc_scan('metrics', 'ts', 'cpu', '{host}', until => '2024-01-13 23:00+00');
SELECT 'with each flag once', (count(*), count(DISTINCT ts)) = (9, 9) FROM metrics_cpu_outliers;
SELECT 'and each event, with its notes', (count(*), count(DISTINCT started), count(note)) = (9, 9, 6) FROM metrics_cpu_outliers_events;
SELECT 'a state goes on', ARRAY(SELECT n FROM unnest((result).points) WHERE is_outlier) = '{310}' FROM continued;
SELECT 'stored values read', events[1].kind = 'outlier' AND (progress).points[1].n = 301 FROM saved;
SELECT 'saved options work', cardinality(esoc_events(ts, cpu, options)) = 3 FROM metrics, saved WHERE host = 'a';
SELECT 'a view of events and a chart', cardinality(events) = 3 AND chart LIKE '<svg%' FROM incidents;
SELECT 'it alerts on the new spikes, and on nothing old', (count(*), min(started) > '2024-01-13 12:00+00') = (3, true) FROM metrics_cpu_outliers_alerts WHERE status = 'firing';
