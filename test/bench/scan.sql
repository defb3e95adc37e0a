-- What a scan costs in memory, with old rows, and with workers. Needs timing.sql.
CREATE PROCEDURE fill(name text, hosts int, first int, last int) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($q$
        INSERT INTO %I SELECT h, timestamptz '2024-01-01' + i * interval '1 min',
                              10 * sin(i * pi() / 720) + random() + 20 * (random() < 0.0005)::int
        FROM generate_series($2, $3) i, generate_series(1, $1) h$q$, name) USING hosts, first, last;
END $$;
CREATE FUNCTION scan(name text, afresh boolean) RETURNS text LANGUAGE sql AS $$
    SELECT format($q$%s SELECT esoc_scan(%L, 'ts', 'cpu', '{host}')$q$,
                  CASE WHEN afresh THEN format('DROP TABLE IF EXISTS %I;', name || '_cpu_outliers') END, name)
$$;
CREATE TABLE few (host int, ts timestamptz, cpu float8);
CREATE TABLE young (LIKE few);
CREATE TABLE old (LIKE few);
CREATE TABLE many (LIKE few);
CREATE TABLE parted (LIKE few) PARTITION BY HASH (host);
SELECT format('CREATE TABLE parted_%s PARTITION OF parted FOR VALUES WITH (MODULUS 8, REMAINDER %1$s)', k)
FROM generate_series(0, 7) k \gexec
CALL fill('few', 100, 0, 9999);
CALL fill('many', 1000, 0, 9999);
CALL fill('parted', 1000, 0, 9999);
CALL fill('young', 20, 0, 11000);
CALL fill('old', 20, -200000, 11000);
CREATE INDEX ON young (ts);
CREATE INDEX ON old (ts);
VACUUM (FREEZE, ANALYZE) few, many, parted, young, old;
CHECKPOINT;

-- The peak of the backend's own memory, without the shared buffers that it has touched.
\echo Peak memory of a first scan, with series of 10,000 rows
\set peak 'round((process_bytes(''VmHWM'') - process_bytes(''RssShmem'')) / 1048576.0, 1)'
\connect
SET max_parallel_workers_per_gather = 0;
SELECT (best_ms(1, scan('few', false)))[1] AS few_ms \gset
SELECT :peak AS few_mb \gset
\connect
SET max_parallel_workers_per_gather = 0;
SELECT (best_ms(1, scan('many', false)))[1] AS many_ms \gset
SELECT * FROM (VALUES (100, :few_ms, :few_mb), (1000, :many_ms, :peak)) v (series, ms, "MB");

\echo A later run over 20 series, with an index on the time
SELECT best_ms(1, scan('young', false), scan('old', false)) \gset
SELECT ms[1] AS "8 days stored, ms", ms[2] AS "147 days stored, ms", round(ms[2] / ms[1], 2) AS ratio
FROM best_ms(7, scan('young', false), scan('old', false)) ms;

\echo 1,000 series in 8 partitions, with the leader only collecting
SET client_min_messages = warning;
SET parallel_leader_participation = off;
SELECT ms[1] AS "no workers, ms", ms[2] AS "one, ms", ms[3] AS "two, ms", round(least(ms[1], ms[2]) / ms[3], 2) AS speedup
FROM best_ms(2, VARIADIC ARRAY(SELECT format('SET max_parallel_workers_per_gather = %s; %s', k, scan('parted', true))
                               FROM generate_series(0, 2) k)) ms;

DROP TABLE few, many, parted, young, old;
