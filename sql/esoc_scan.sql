SET timezone = 'UTC';
SET datestyle = 'ISO';
SET client_min_messages = warning;
CREATE SCHEMA scans;
SET search_path = scans, public;

-- Three hosts, one of them NULL, for twenty days. Each has a spike on the 5th.
CREATE TABLE metrics AS
SELECT host, timestamptz '2024-01-01' + i * interval '30 min' AS ts,
       (50 + noise(1000 * h + i) + 30 * (i = 200 + h)::int)::numeric(9, 3) AS cpu
FROM unnest('{a,b,NULL}'::text[]) WITH ORDINALITY h (host, h), generate_series(0, 959) i;
CREATE FUNCTION scan(until timestamptz, OUT n_series bigint, OUT n_rows bigint, OUT n_added bigint, OUT n_removed bigint)
LANGUAGE sql AS $$ SELECT * FROM esoc_scan('metrics', 'ts', 'cpu', '{host}', until => until) $$;

-- The first run judges all rows up to `until`, and a repeat changes nothing.
SELECT * FROM scan('2024-01-10');
SELECT host, ts, round(cpu) AS cpu, is_outlier FROM metrics JOIN metrics_cpu_outliers USING (host, ts) ORDER BY ts;
UPDATE metrics SET cpu = 90 WHERE host = 'a' AND ts = '2024-01-09 23:30';
SELECT * FROM scan('2024-01-10');
CREATE TABLE before AS SELECT xmin::text AS version, * FROM metrics_cpu_outliers;
SELECT * FROM scan('2024-01-10');
SELECT * FROM scan('2024-01-10 00:00:05');
SELECT * FROM scan('2024-01-02');
SELECT xmin::text, * FROM metrics_cpu_outliers EXCEPT TABLE before;

-- The verdict of a corrected row is revised. Columns that users add keep their values.
UPDATE metrics SET cpu = 50 WHERE ts BETWEEN '2024-01-09' AND '2024-01-10' AND cpu > 60;
SELECT * FROM scan('2024-01-10 00:30');
ALTER TABLE metrics_cpu_outliers ADD note text;
UPDATE metrics SET cpu = cpu + 40 WHERE host = 'b' AND ts >= '2024-01-10 01:00';
SELECT * FROM scan('2024-01-10 01:30');
UPDATE metrics_cpu_outliers SET note = 'seen';

-- After downtime: the step has become one shift. A repeated time gives one row.
INSERT INTO metrics VALUES (NULL, '2024-01-11', 99), (NULL, '2024-01-11', 98), ('a', NULL, 1), ('a', '-infinity', 1);
SELECT * FROM scan('2024-01-20');
SELECT host, ts, round(flagged_value) AS value, is_shift, note FROM metrics_cpu_outliers ORDER BY ts;

-- A backlog counts however late it comes, and a scan of the future does not block the next.
SELECT * FROM scan('infinity');
INSERT INTO metrics VALUES ('a', '2024-01-21', 99);
SELECT * FROM esoc_scan('metrics', 'ts', 'cpu', '{host}');
SELECT run, scan, least(scanned_until, '2025-01-01') AS scanned_until, newest_row, n_added
FROM metrics_cpu_outliers_runs ORDER BY run DESC LIMIT 3;

-- settle leaves the newest rows, and dropping the destination scans afresh.
DROP TABLE metrics_cpu_outliers;
SELECT * FROM esoc_scan('metrics', 'ts', 'cpu', '{host}', settle => '1 min', until => '2024-01-21');

-- Odd names, key types and times; a view; no keys; partitions.
CREATE DOMAIN day AS date;
CREATE TABLE "a ""table""; --" ("%s" int[], score uuid, "k1" varchar(3) COLLATE "C", "the day" day, "p$1" real);
INSERT INTO "a ""table""; --"
SELECT ARRAY[k, NULL], NULL, 'x', date '2024-01-01' + i, noise(i) + 40 * (i = 50 + k)::int
FROM generate_series(1, 2) k, generate_series(0, 99) i;
SELECT * FROM esoc_scan('"a ""table""; --"', 'the day', 'p$1', '{%s,score,k1}', history => '90 days');
SELECT "%s", "the day", score, score_ > 6 AS high FROM "a ""table""; --_p$1_outliers" ORDER BY 1;
SELECT * FROM esoc_scan('"a ""table""; --"', 'the day', 'p$1', '{k1,%s,score}', history => '90 days');

SET timezone = 'Asia/Tokyo';
CREATE VIEW local_times AS SELECT ts AT TIME ZONE 'UTC' AS t, cpu::int AS p FROM metrics WHERE host IS NULL;
SELECT * FROM esoc_scan('local_times', 't', 'p', destination => 'scans."Local Flags"');
SELECT t, flagged_value FROM "Local Flags";
SET timezone = 'UTC';

CREATE TABLE parts_of_a_table_with_a_name_that_is_about_as_long_as_can_be (LIKE metrics) PARTITION BY HASH (host);
CREATE TABLE part_0 PARTITION OF parts_of_a_table_with_a_name_that_is_about_as_long_as_can_be FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part_1 PARTITION OF parts_of_a_table_with_a_name_that_is_about_as_long_as_can_be FOR VALUES WITH (MODULUS 2, REMAINDER 1);
SELECT * FROM esoc_scan('parts_of_a_table_with_a_name_that_is_about_as_long_as_can_be', 'ts', 'cpu', '{host}');
INSERT INTO parts_of_a_table_with_a_name_that_is_about_as_long_as_can_be TABLE metrics;
SELECT * FROM esoc_scan('parts_of_a_table_with_a_name_that_is_about_as_long_as_can_be', 'ts', 'cpu', '{host}');
SELECT relname FROM pg_class WHERE relname LIKE 'parts\_of%' AND relkind = 'r' ORDER BY 1;

CREATE TEMP TABLE passing AS TABLE metrics;
SELECT n_added FROM esoc_scan('passing', 'ts', 'cpu', '{host}');
SELECT n_added FROM esoc_scan('passing', 'ts', 'cpu', '{host}');

-- Mistakes.
CREATE TABLE other (host text, ts timestamptz, cpu float8, tags json);
SELECT esoc_scan('other', 'time', 'cpu');
SELECT esoc_scan('other', 'host', 'cpu');
SELECT esoc_scan('other', 'ts', 'host');
SELECT esoc_scan('other', 'ts', 'cpu', '{tags}');
SELECT esoc_scan('other', 'ts', 'cpu', '{host,host}');
SELECT esoc_scan('other', 'ts', 'cpu', '{ctid}');
SELECT esoc_scan('other', 'ts', 'cpu', '{NULL}');
SELECT esoc_scan('other', 'ts', NULL);
SELECT esoc_scan('other', 'ts', 'cpu', options => '{"seasons": 3}');
SELECT esoc_scan('other', 'ts', 'cpu', history => '-1 day');
SELECT esoc_scan('other', 'ts', 'cpu', destination => 'x; DROP TABLE other');
SELECT esoc_scan('other', 'ts', 'cpu', destination => 'metrics');
SELECT esoc_scan('other', 'ts', 'cpu', '{host}', destination => 'metrics_cpu_outliers');
SELECT esoc_scan('metrics', 'ts', 'cpu');
SELECT esoc_scan('metrics_cpu_outliers_runs_pkey', 'ts', 'cpu');
SELECT count(*) AS created FROM pg_class WHERE relname LIKE 'other\_%';
ALTER TABLE metrics_cpu_outliers DROP score;
SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}');
DROP TABLE metrics_cpu_outliers_runs;
SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}');

DROP SCHEMA scans CASCADE;
