-- Each backend's least memory in the second and the last quarter of the run: a leak raises that floor.
SELECT count(*) AS backends, max(threads) AS most_threads, round(max(early), 1) AS early_mb, round(max(late), 1) AS late_mb,
       count(*) = 8 AND max(threads) = 1 AND max(late - early) < 4 AS passed
FROM (SELECT max(threads) AS threads, min(megabytes) FILTER (WHERE quarter = 2) AS early,
             min(megabytes) FILTER (WHERE quarter = 4) AS late
      FROM (SELECT *, ntile(4) OVER (PARTITION BY pid ORDER BY taken) AS quarter FROM samples) s GROUP BY pid) b
WHERE late IS NOT NULL \gset
\echo :backends backends, at most :most_threads thread each, :early_mb MB early and :late_mb MB late
\if :passed
\else
DO $$ BEGIN RAISE 'a backend died, started a thread or grew'; END $$;
\endif
