-- Each row is something that must still hold, and whether it does.
SELECT 'stored states read', count((learnt || position)::esoc_state) = 3 FROM metrics_cpu_outliers_series;
SELECT 'an open episode is posted', esoc_alertmanager('metrics_cpu_outliers_alerts')::text LIKE '%cpu of c is%';
SELECT 'the scan goes on where it stood', (n_series, n_added, n_removed) = (3, 2, 0) AND n_rows < 200
FROM esoc_scan('metrics', 'ts', 'cpu', '{host}', until => '2024-01-14 23:00+00');
SELECT 'with each flag once', (count(*), count(DISTINCT ts)) = (6, 6) FROM metrics_cpu_outliers;
SELECT 'it resolves the open episode, and repeats no alert',
       (count(*) FILTER (WHERE status = 'firing'), count(*) FILTER (WHERE status = 'resolved' AND episode = 1)) = (3, 1)
FROM metrics_cpu_outliers_alerts;
SELECT 'a watch of a counter goes on', (n_series, n_added, n_removed) = (6, 2, 0) AND n_rows < 400
FROM esoc_watch('hosts', 'metrics', 'ts', '{cpu,bytes}', '{host}', counters => '{bytes}', until => '2024-01-14 23:00+00');
SELECT 'with its episodes', (count(*) FILTER (WHERE status = 'firing'), count(*) FILTER (WHERE status = 'resolved' AND episode = 1)) = (3, 1)
FROM hosts_alerts;
SELECT 'a watch in buckets goes on', n_series = 2 AND n_removed = 0 AND n_rows < 100
FROM esoc_watch('totals', 'metrics', 'ts', ARRAY['count(*) AS n', 'sum(cpu) AS cpu'], bucket => '2 hours', until => '2024-01-14 23:00+00');
SELECT 'all are listed', count(*) = 3 FROM esoc_watches();
SELECT 'a state goes on', ARRAY(SELECT n FROM unnest((result).points) WHERE is_outlier) = '{325}' FROM continued;
SELECT 'stored values read', causes[1].slice = '{"host": "a"}' AND (progress).points[1].n = 301 FROM saved;
SELECT 'saved options work', cardinality(esoc_events(ts, cpu, options)) = 1 FROM metrics, saved WHERE host = 'a';
SELECT 'views of the new functions', causes[1].slice = '{"host": "a"}' AND ratio_causes = '{}' AND z = '{t,f}' FROM explained;
