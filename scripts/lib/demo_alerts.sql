-- Scans the table metrics as if its rows arrived over time, and prints the alerts.
\set most_shown 20
\set n_runs 40
CREATE INDEX ON metrics (ts);
CREATE INDEX ON metrics (series, ts);
ANALYZE metrics;

-- The first run has a tenth of the rows. The advice on indexes is not for a replay.
SET client_min_messages = error;
SELECT format($$DO $run$ BEGIN PERFORM esoc_scan('metrics', 'ts', 'value', '{series}', destination => 'scan', until => %L); END $run$ $$, until)
FROM (SELECT DISTINCT unnest(percentile_disc(ARRAY(SELECT 1 - 0.9 * run::float8 / :n_runs FROM generate_series(0, :n_runs) run))
                             WITHIN GROUP (ORDER BY ts)) AS until FROM metrics) runs ORDER BY until \gexec
RESET client_min_messages;

SELECT count(DISTINCT episode) AS n_episodes, count(*) > 0 AS has_alerts, count(DISTINCT episode) > :most_shown AS are_many
FROM scan_alerts \gset
\if :has_alerts
    \echo On a schedule, you would have been told this (times in UTC):
    SELECT CASE status WHEN 'resolved' THEN repeat(' ', 16) ELSE to_char(started AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI') END
           || '  ' || regexp_replace(message, '^value of ', '')
    FROM scan_alerts
    WHERE episode IN (SELECT episode FROM scan_alerts GROUP BY episode ORDER BY max(severity) DESC, episode LIMIT :most_shown)
    ORDER BY min(started) OVER (PARTITION BY episode), episode, alert_id \g (format=unaligned tuples_only=on)
    \if :are_many
        \echo These are the :most_shown most severe of :n_episodes troubles.
    \endif
\else
    \echo On a schedule, you would have had no alert.
\endif
\echo
