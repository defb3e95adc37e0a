-- What scheduled scans cost beside judging the whole history afresh. Needs timing.sql.
SET client_min_messages = warning;
SET max_parallel_workers_per_gather = 0;
SET jit = off;
CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE PROCEDURE fill(name text, hosts int, first int, last int) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($q$
        INSERT INTO %I SELECT 'host' || h, minute(i), 50 + 10 * sin(i * pi() / 720) + random() + random() + 20 * (random() < 0.0002)::int
        FROM generate_series($2, $3) i, generate_series(1, $1) h$q$, name) USING hosts, first, last;
END $$;
CREATE FUNCTION scan(name text, until int) RETURNS text LANGUAGE sql AS $$
    SELECT format($q$SELECT esoc_scan(%L, 'ts', 'cpu', '{host}', until => minute(%s))$q$, name, until)
$$;
CREATE TABLE runs (name text, ms numeric, wal numeric);
CREATE PROCEDURE go_on(name text, hosts int, first int, n_runs int) LANGUAGE plpgsql AS $$
DECLARE
    wal pg_lsn;
    ms numeric;
BEGIN
    FOR i IN first..first + 5 * n_runs - 1 BY 5 LOOP
        CALL fill(name, hosts, i, i + 4);
        COMMIT;
        wal := pg_current_wal_insert_lsn();
        ms := (best_ms(1, scan(name, i + 4)))[1];
        INSERT INTO runs VALUES (name, ms, pg_current_wal_insert_lsn() - wal);
        COMMIT;
    END LOOP;
END $$;
-- A backend reports its temporary files when it ends.
ALTER DATABASE postgres SET max_parallel_workers_per_gather = 0;
ALTER DATABASE postgres SET jit = off;

\echo A day of five-minute scans over 1,000 series by the minute, with a week of history and both indexes
CREATE UNLOGGED TABLE week (host text, ts timestamptz, cpu float8);
CALL fill('week', 1000, 0, 10079);
CREATE INDEX ON week (ts);
CREATE INDEX ON week (host, ts);
VACUUM (FREEZE, ANALYZE) week;
SELECT best_ms(1, scan('week', 10079)) AS first \gset
SELECT (best_ms(1, 'SELECT count(flags) FROM (SELECT esoc_flags(ts, cpu ORDER BY ts) AS flags FROM week GROUP BY host) f'))[1] AS afresh \gset
\connect
SELECT pg_sleep(1) \gset
SELECT temp_bytes AS after_afresh FROM pg_stat_database WHERE datname = current_database() \gset
CALL go_on('week', 1000, 10080, 288);
SELECT (best_ms(5, scan('week', 11519)))[1] AS idle \gset
\connect
SELECT pg_sleep(1) \gset
SELECT :afresh AS "afresh, ms", round(avg(ms)) AS "mean run, ms", round(:afresh / avg(ms), 1) AS ratio, round(max(ms) / percentile_disc(0.5) WITHIN GROUP (ORDER BY ms), 2) AS "longest over median",
       :idle AS "no new rows, ms",
       (SELECT round((temp_bytes - :after_afresh) / 288 / 1024.0)
        FROM pg_stat_database WHERE datname = current_database()) AS "temporary files a run, kB"
FROM runs;
DROP TABLE week;

\echo The last two days of a month with 20,000 pods that live half an hour each, alone and beside ten hosts
CREATE UNLOGGED TABLE pods (host text, ts timestamptz, cpu float8);
INSERT INTO pods SELECT 'pod' || p, minute(p * 43200 / 20000 + i), random() + random() FROM generate_series(0, 19999) p, generate_series(0, 29) i;
CREATE UNLOGGED TABLE mixed AS TABLE pods;
CALL fill('mixed', 10, 0, 43200);
CREATE TABLE churn (name text, day int, series bigint, events bigint);
CREATE PROCEDURE live_through(name text) LANGUAGE plpgsql AS $$
DECLARE
    clock int := 0;
BEGIN
    EXECUTE format('CREATE INDEX ON %1$I (ts); CREATE INDEX ON %1$I (host, ts); ANALYZE %1$I', name);
    -- Until then the runs are two hours apart, which saves time and leaves the same tables.
    WHILE clock < 43200 LOOP
        clock := clock + CASE WHEN clock < 40320 THEN 120 ELSE 5 END;
        EXECUTE scan(name, clock);
        IF clock % 14400 = 0 THEN
            EXECUTE format('INSERT INTO churn SELECT %L, %s, (SELECT count(*) FROM %I), (SELECT count(*) FROM %I)',
                           name, clock / 1440, name || '_cpu_outliers_series', name || '_cpu_outliers_events');
        END IF;
        COMMIT;
    END LOOP;
END $$;
CALL live_through('pods');
CALL live_through('mixed');
SELECT name, round(avg(n_rows)) AS "judged a run", round(avg(rows_read)) AS "read a run", round(sum(rows_read) / sum(n_rows), 2) AS ratio
FROM (SELECT 'pods', * FROM pods_cpu_outliers_runs UNION ALL SELECT 'mixed', * FROM mixed_cpu_outliers_runs) r (name)
WHERE scanned_until > minute(40320) GROUP BY name;
TABLE churn;
DROP TABLE pods, mixed;

\echo Twelve runs that learn nothing, after ten hours of history
CREATE UNLOGGED TABLE few (host text, ts timestamptz, cpu float8);
CREATE UNLOGGED TABLE many (LIKE few);
CALL fill('few', 1000, 0, 599);
CALL fill('many', 10000, 0, 599);
CREATE INDEX ON few (ts);
CREATE INDEX ON many (ts);
VACUUM (FREEZE, ANALYZE) few, many;
SELECT best_ms(1, scan('few', 599), scan('many', 599)) AS first \gset
-- The peak of the backend's own memory, without the shared buffers that it has touched.
\set peak 'round((process_bytes(''VmHWM'') - process_bytes(''RssShmem'')) / 1048576.0, 1)'
\connect
CALL go_on('few', 1000, 600, 12);
SELECT :peak AS few_mb \gset
\connect
CALL go_on('many', 10000, 600, 12);
SELECT series, round(avg(ms)) AS "run, ms", round(1000 * avg(ms) / (5 * series), 1) AS "a new row, µs",
       round(avg(wal) / series) AS "WAL for a series, bytes", mb AS "peak, MB"
FROM runs JOIN (VALUES ('few', 1000, :few_mb), ('many', 10000, :peak)) v (name, series, mb) USING (name) GROUP BY series, mb ORDER BY 1;
SELECT history, round(avg(length(learnt))) AS "estimates, bytes", round(avg(length(position))) AS "position, bytes"
FROM (SELECT 'ten hours', learnt, position FROM many_cpu_outliers_series UNION ALL
      SELECT 'a week', learnt, position FROM week_cpu_outliers_series) s (history) GROUP BY 1;

\echo Runs with alerts, over runs on a copy of the table whose scan finds the name for them taken
SET client_min_messages = error;
CREATE PROCEDURE with_and_without(hosts int, n_runs int) LANGUAGE plpgsql AS $$
DECLARE
    ms numeric[];
BEGIN
    CREATE UNLOGGED TABLE loud (LIKE few);
    CALL fill('loud', hosts, 0, 1999 + 5 * n_runs);
    CREATE UNLOGGED TABLE mute AS TABLE loud;
    CREATE TABLE mute_cpu_outliers_alerts ();
    CREATE INDEX ON loud (ts); CREATE INDEX ON loud (host, ts); CREATE INDEX ON mute (ts); CREATE INDEX ON mute (host, ts);
    ANALYZE loud, mute;
    ms := best_ms(1, scan('loud', 1999), scan('mute', 1999));
    FOR i IN 2004..1999 + 5 * n_runs BY 5 LOOP
        COMMIT;
        -- Whichever goes second finds the caches warm.
        ms := best_ms(1, scan(CASE i % 2 WHEN 0 THEN 'loud' ELSE 'mute' END, i), scan(CASE i % 2 WHEN 0 THEN 'mute' ELSE 'loud' END, i));
        INSERT INTO costs VALUES (hosts, ms[1 + i % 2], ms[2 - i % 2]);
    END LOOP;
    DROP TABLE loud, loud_cpu_outliers, mute, mute_cpu_outliers, mute_cpu_outliers_alerts;
END $$;
CREATE TABLE costs (series int, with_alerts numeric, without numeric);
CALL with_and_without(1, 1000);
CALL with_and_without(30, 1000);
CALL with_and_without(1000, 100);
SELECT series, round(avg(with_alerts), 2) AS "with, ms", round(sum(with_alerts) / sum(without), 3) AS ratio FROM costs GROUP BY 1 ORDER BY 1;

\echo A first run over 1,000 series in 8 partitions, with the leader only collecting
SET client_min_messages = warning;
CREATE TABLE parted (LIKE few) PARTITION BY HASH (host);
SELECT format('CREATE UNLOGGED TABLE parted_%s PARTITION OF parted FOR VALUES WITH (MODULUS 8, REMAINDER %1$s)', k)
FROM generate_series(0, 7) k \gexec
CALL fill('parted', 1000, 0, 2999);
VACUUM (FREEZE, ANALYZE) parted;
SET parallel_leader_participation = off;
SELECT ms[1] AS "no workers, ms", ms[2] AS "two, ms", round(ms[1] / ms[2], 2) AS speedup
FROM best_ms(2, VARIADIC ARRAY(SELECT format('SET max_parallel_workers_per_gather = %s; DROP TABLE IF EXISTS parted_cpu_outliers; %s',
                                             k, scan('parted', 2999)) FROM unnest('{0,2}'::int[]) k)) ms;

DROP TABLE few, many, parted;
ALTER DATABASE postgres RESET ALL;
