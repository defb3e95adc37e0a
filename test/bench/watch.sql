-- What a watch costs. Needs timing.sql.
SET client_min_messages = warning;
SET max_parallel_workers_per_gather = 0;
SET jit = off;
CREATE FUNCTION at_minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE TABLE watch_costs (hosts int, is_first boolean, watch numeric, scans numeric);

\echo One watch of ten metrics beside ten scans: a week by the minute, and then a day of five-minute runs
CREATE PROCEDURE compare(hosts int) LANGUAGE plpgsql AS $$
DECLARE
    ms numeric[];
BEGIN
    EXECUTE format('CREATE SCHEMA wide%s', hosts);
    PERFORM set_config('search_path', format('wide%s, public', hosts), false);
    EXECUTE format('CREATE UNLOGGED TABLE wide AS SELECT ''host'' || h AS host, at_minute(i) AS ts, %s
                    FROM generate_series(0, 11519) i, generate_series(1, %s) h',
                   (SELECT string_agg(format('50 + 10 * sin(i * pi() / 720) + random() + random() + 20 * (random() < 0.0002)::int AS m%s', k), ', ')
                    FROM generate_series(1, 10) k), hosts);
    CREATE INDEX ON wide (ts);
    CREATE INDEX ON wide (host, ts);
    ANALYZE wide;
    FOR i IN 10079..11519 BY 5 LOOP
        COMMIT;
        ms := best_ms(1, format($q$SELECT esoc_watch('ten', 'wide', 'ts', partition_by => '{host}', until => at_minute(%s))$q$, i),
                      format($q$SELECT esoc_scan('wide', 'ts', 'm' || k, '{host}', until => at_minute(%s)) FROM generate_series(1, 10) k$q$, i));
        INSERT INTO watch_costs VALUES (hosts, i = 10079, ms[1], ms[2]);
    END LOOP;
    EXECUTE format('DROP SCHEMA wide%s CASCADE', hosts);
    RESET search_path;
END $$;
CALL compare(12);
CALL compare(200);
SELECT hosts, is_first AS "first run", round(avg(watch), 1) AS "watch, ms", round(avg(scans), 1) AS "scans, ms", round(sum(watch) / sum(scans), 2) AS ratio
FROM watch_costs GROUP BY 1, 2 ORDER BY 1, 2 DESC;

\echo First runs over ten million rows, with the peak of the memory of the backend itself
CREATE UNLOGGED TABLE raw_events AS
SELECT at_minute(0) + i * interval '0.25 s' AS at, 'country' || hashint4(i) % 10 AS country, 100 * random() AS amount
FROM generate_series(1, 10000000) i;
CREATE INDEX ON raw_events (at);
VACUUM (FREEZE, ANALYZE) raw_events;
\set peak 'round((process_bytes(''VmHWM'') - process_bytes(''RssShmem'')) / 1048576.0, 1) AS "peak, MB"'
\connect
SET max_parallel_workers_per_gather = 0;
SELECT n_rows FROM esoc_watch('bucketed', 'raw_events', 'at', ARRAY['count(*)', 'sum(amount)'], '{country}', bucket => '1 min',
                              until => at_minute(41666)) \gset
SELECT 'in buckets of a minute' AS watch, n_series, n_rows, :peak FROM bucketed_runs;
\connect
SET max_parallel_workers_per_gather = 0;
SELECT n_rows FROM esoc_watch('unbucketed', 'raw_events', 'at', '{amount}', '{country}', until => at_minute(41666)) \gset
SELECT 'row by row' AS watch, n_series, n_rows, :peak FROM unbucketed_runs;
DROP TABLE raw_events;
