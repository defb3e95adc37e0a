-- Watching a table as it is.
SET timezone = 'America/New_York';
SET datestyle = 'ISO';
SET intervalstyle = 'postgres';
SET client_min_messages = warning;
CREATE SCHEMA watches;
SET search_path = watches, public;
CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE FUNCTION minute_of(t timestamptz) RETURNS int LANGUAGE sql AS $$ SELECT floor(extract(epoch FROM t - minute(0)) / 60) $$;
CREATE TABLE m AS
SELECT minute(i) AS ts, 'web' || h AS "Host", 50 + noise(i + 9000 * h) + 30 * (h = 2 AND i IN (300, 1010))::int AS cpu,
       round(1000 + 10 * noise(-i - 9000 * h))::int - 300 * (h = 1 AND i = 1020)::int AS "user", 'x' AS note
FROM generate_series(0, 1200) i, generate_series(1, 2) h;

-- Every numeric column is a metric, and gets the flags and events that a scan of it gets.
SELECT sum(n_rows) > 4800 AS all_rows, sum(n_added) AS added, sum(n_alerts) AS alerts
FROM generate_series(1000, 1100, 5) t, esoc_watch('w', 'm', 'ts', partition_by => '{Host}', until => minute(t));
SELECT count(*) FROM generate_series(1000, 1100, 5) t, esoc_scan('m', 'ts', 'cpu', '{Host}', until => minute(t));
SELECT ARRAY(SELECT ("Host", ts, score) FROM w_flags WHERE metric = 'cpu' ORDER BY ts) = ARRAY(SELECT ("Host", ts, score) FROM m_cpu_outliers ORDER BY ts) AS same;
SELECT metric, "Host", status, message FROM w_alerts ORDER BY alert_id;
SELECT name, kind, source, schedule, minute_of(newest_row), n_series, n_failing, n_open_episodes FROM esoc_watches() WHERE source = 'watches.m';

-- A new metric is judged from its start, and the others keep what they have learnt. One that is left out is forgotten.
CREATE TABLE learnt AS SELECT metric, "Host", learnt_at FROM w_series;
SELECT n_series, n_added, n_alerts FROM esoc_watch('w', 'm', 'ts', '{cpu, user, -cpu AS idle}', '{Host}', until => minute(1100));
SELECT count(*) FROM w_series JOIN learnt USING (metric, "Host", learnt_at);
SELECT n_series FROM esoc_watch('w', 'm', 'ts', '{cpu}', '{Host}', until => minute(1105));
SELECT DISTINCT metric FROM w_series;
-- So is a series that a new filter leaves out. It has not fallen silent.
SELECT sum(n_alerts) FROM generate_series(1105, 1150, 15) t, esoc_watch('w', 'm', 'ts', '{cpu}', '{Host}', filter => $$"Host" = 'web1'$$, until => minute(t));
SELECT "Host" FROM w_series;
-- The source is still its owner's to alter.
ALTER TABLE m ALTER cpu TYPE numeric, DROP note;
SELECT n_series, n_added FROM esoc_watch('w', 'm', 'ts', '{cpu}', '{Host}', until => minute(1160));

-- Each kind of time. The flags keep it, so they join back, also after later runs have revised them.
CREATE TABLE clocks AS
SELECT t AT TIME ZONE 'Asia/Tokyo' AS local, s::int AS seconds, s * 1000 + 7 AS milli, s * 1000000 + 7 AS micro, s * 1000000000 + 1234567 AS nano,
       s + 0.1234567::float8 AS fraction, s + 0.123456789 AS exact, noise(i) + 30 * (i IN (100, 298))::int AS v
FROM generate_series(0, 400) i, minute(i) t, LATERAL (SELECT extract(epoch FROM t)::bigint AS s) e;
CREATE FUNCTION by_clock(clock name, OUT joined int[], OUT flags int, OUT events int[]) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM generate_series(300, 400, 10) t,
                 esoc_watch(clock, 'clocks', clock, '{v}', options => '{"timezone": "Asia/Tokyo"}', until => minute(t) + '1 s');
    EXECUTE format('SELECT (SELECT array_agg(round(v, -1)) FROM (SELECT v::numeric FROM clocks JOIN %1$I USING (%2$I)) j), (SELECT count(*) FROM %1$I),
                           (SELECT array_agg(minute_of(started) ORDER BY started) FROM %3$I)', clock || '_flags', clock, clock || '_events')
    INTO joined, flags, events;
END $$;
SELECT clock, b.* FROM unnest('{local,seconds,milli,micro,nano,fraction,exact}'::name[]) clock, by_clock(clock) b;
CREATE TABLE days AS SELECT date '2024-01-01' + i AS day, noise(i) + 30 * (i = 80)::int AS v FROM generate_series(0, 99) i;
SELECT n_added FROM esoc_watch('days', 'days', 'day', options => '{"timezone": "Europe/Berlin"}', until => '2024-04-09 12:00');
SELECT day FROM days_flags;

-- Neither change of the clock is a silence in a local timestamp.
CREATE TABLE berlin AS
SELECT (change + i * interval '1 min') AT TIME ZONE 'Europe/Berlin' AS local, change + i * interval '1 min' AS at, change, noise(i) AS v
FROM unnest('{2024-03-31 01:00+00, 2024-10-27 01:00+00}'::timestamptz[]) change, generate_series(-900, 200) i;
CREATE TABLE arrived (LIKE berlin);
CREATE FUNCTION through(given timestamptz, OUT n_alerts bigint, OUT last_row int) LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS dst_flags, dst_runs;
    TRUNCATE arrived;
    FOR t IN -100..200 BY 10 LOOP
        INSERT INTO arrived SELECT * FROM berlin WHERE change = given AND at <= given + t * interval '1 min' EXCEPT TABLE arrived;
        PERFORM esoc_watch('dst', 'arrived', 'local', '{v}', options => '{"timezone": "Europe/Berlin"}', until => given + t * interval '1 min');
    END LOOP;
    SELECT (SELECT count(*) FROM dst_alerts), extract(epoch FROM newest_row - given) / 60 INTO n_alerts, last_row FROM dst_series;
END $$;
SELECT t.* FROM (SELECT DISTINCT change FROM berlin) c, through(change) t;

-- What is no number is a missing reading.
SELECT v, esoc_number(v), esoc_number(to_jsonb(v)), esoc_number(to_json(v))
FROM unnest(ARRAY[' -1.5e2 ', 'unavailable', '', '12 kB', 'nan', 'Infinity', '0x1f', '1e999']) v;
SELECT esoc_number('7'::jsonb), esoc_number('true'::jsonb), esoc_number('[7]'::json), esoc_number(true), esoc_number(interval '2 min'), esoc_number(-1e999);
SELECT esoc_number(now());

-- Counters are seen as their growth a second, across gaps too. A reset is missing.
CREATE TABLE totals AS
SELECT minute(i) AS ts, 4e18::bigint + sum(round(6000 + 60 * noise(i)) + 6000 * (i = 720)::int) OVER (PARTITION BY i >= 650 ORDER BY i)::bigint AS sent
FROM generate_series(0, 900) i;
DELETE FROM totals WHERE minute_of(ts) % 50 IN (3, 4);
SELECT sum(n_added) AS added, sum(n_removed) AS removed, sum(n_rows) FILTER (WHERE t = 900) AS last_judged
FROM generate_series(600, 900, 4) t, esoc_watch('sent', 'totals', 'ts', counters => '{sent}', until => minute(t));
SELECT metric, minute_of(ts), round(flagged_value / 10) * 10 AS a_second, round(smoothed) FROM sent_flags;
-- Learning again finds the same rates as going on did, and so no changed rows.
SELECT n_rows < 100 FROM esoc_watch('sent', 'totals', 'ts', counters => '{sent}', options => '{"threshold": 6}', until => minute(900));

-- Buckets. Without rows a count and a sum are 0, and a mean and a share are missing. The unfinished one waits.
CREATE TABLE sales AS
SELECT minute(i) + k * interval '1 s' AS at, 20 + noise(30 * i + k) AS amount, k % 7 = 0 AS is_test
FROM generate_series(0, 3100) i, generate_series(1, (20 + 2 * noise(-i))::int) k WHERE i NOT BETWEEN 3000 AND 3019;
SELECT max(n_series), sum(n_alerts) FROM generate_series(2982, 3100, 7) t,
     esoc_watch('sales', 'sales', 'at', ARRAY['count(*)', 'sum(amount) FILTER (WHERE amount > 0) AS revenue', 'avg(amount) AS mean',
                                              'count(amount)::float8 / count(*) AS share'],
                bucket => '5 min', filter => 'NOT is_test -- ours', until => minute(t));
SELECT metric, array_agg(minute_of(at) ORDER BY at), max(flagged_value) FROM sales_flags GROUP BY 1 ORDER BY 1;
SELECT DISTINCT minute_of(newest_row) FROM sales_series;
-- Days, weeks and months follow the zone, and SQL and the filling agree on them: no bucket is empty.
CREATE TABLE steady AS SELECT timestamptz '2020-01-01' + i * interval '1 hour' AS at, 5 AS one FROM generate_series(0, 30000) i;
CREATE INDEX ON steady (at);
CREATE FUNCTION by_bucket(width interval, OUT n_rows bigint, OUT newest timestamp, OUT least_count float8) LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS b_flags, b_runs;
    SELECT w.n_rows INTO n_rows FROM esoc_watch('b', 'steady', 'at', ARRAY['count(*)'], bucket => width,
                                                options => '{"timezone": "America/Santiago", "lambda": 0}', until => '2023-05-10') w;
    SELECT (SELECT newest_row AT TIME ZONE 'America/Santiago' FROM b_series), min(flagged_value) INTO newest, least_count FROM b_flags;
END $$;
SELECT width, b.* FROM unnest('{6 hours, 1 day, 7 days, 1 month, 3 months}'::interval[]) width, by_bucket(width) b;
-- A key whose buckets have been empty for the whole history is forgotten.
CREATE TABLE keyed AS SELECT key, minute(i) AS at FROM (VALUES ('lives', 9000), ('ends', 300)) k (key, last), generate_series(0, 100 * last, 100) i;
SELECT count(*) FROM generate_series(20000, 220000, 10000) t, esoc_watch('keyed', 'keyed', 'at', ARRAY['count(*)'], '{key}', bucket => '100 min', until => minute(t));
SELECT key FROM keyed_series;
SELECT key, status, message FROM keyed_alerts ORDER BY alert_id;

-- With only an index that begins with a key, a run reads little, and still finds new series. Old partitions are not touched.
CREATE TABLE items (item int, clock int, v float8) PARTITION BY RANGE (clock);
CREATE TABLE items_old PARTITION OF items FOR VALUES FROM (1704067200) TO (1704067200 + 60 * 1000);
CREATE TABLE items_new PARTITION OF items DEFAULT;
CREATE INDEX ON items (item, clock);
INSERT INTO items SELECT item, 1704067200 + 60 * i, hashint4(9999 * item + i) / 1e9 FROM generate_series(1, 5) item, generate_series(0, 3100) i;
ANALYZE items;
SELECT n_series FROM esoc_watch('items', 'items', 'clock', partition_by => '{item}', until => minute(3000));
INSERT INTO items VALUES (NULL, 1704067200 + 60 * 3008, 1), (0, 1704067200 + 60 * 3008, 1);
SELECT n_series FROM esoc_watch('items', 'items', 'clock', partition_by => '{item}', until => minute(3005));
SELECT rows_read <= 5 * 100 AS reads_little FROM items_runs WHERE run = 2;
SELECT n_series FROM esoc_watch('items', 'items', 'clock', partition_by => '{item}', until => minute(3010));
CREATE INDEX ON items (clock);
BEGIN;
SELECT n_series FROM esoc_watch('items', 'items', 'clock', partition_by => '{item}', until => minute(3011));
SELECT relation::regclass AS opened FROM pg_locks WHERE pid = pg_backend_pid() AND relation IN ('items_old'::regclass, 'items_new'::regclass);
COMMIT;

-- A wrong argument is named, and nothing is created.
CREATE FUNCTION refusal(arguments text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT esoc_watch(''bad'', ''m'', ''ts'', %s)', arguments);
    RETURN 'accepted';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
\pset format unaligned
SELECT refusal(format('metrics => ARRAY[%L]', metric))
FROM unnest(ARRAY['cpo', '', 'cpu, cpu', 'cpu FROM m', 'cpu; DROP TABLE m', 'cpu; SELECT 1', 'cpu) s; --', 'cpu /*', 'cpu UNION SELECT 1, 2',
                  'cpu GROUP BY 1', 'cpu ORDER BY 1', '*', '(m).*', '$1', 'ts', 'sum(cpu)', 'lag(cpu) OVER ()', 'generate_series(1, 2)']) metric;
SELECT refusal(arguments) FROM unnest(ARRAY[
    $$metrics => '{cpu, 1 AS cpu}'$$, $$metrics => '{}'$$, $$metrics => '{NULL}'$$, $$metrics => '{{cpu}}'$$,
    $$metrics => ARRAY(SELECT 'cpu AS m' || i FROM generate_series(0, 200) i)$$,
    $$metrics => '{cpu}', bucket => '5 min'$$, $$metrics => '{sum(cpu) + cpu}', bucket => '5 min'$$, $$bucket => '0'$$, $$bucket => '1 day 1 hour'$$,
    $$partition_by => '{ts}'$$, $$partition_by => '{count(*)}'$$, $$partition_by => '{to_json(cpu)}'$$, $$counters => '{ts}'$$,
    $$filter => 'cpu'$$, $$filter => 'true) OR (true'$$, $$filter => 'true AS x'$$, $$filter => 'max(cpu) > 1'$$,
    $$every => '7 min'$$, $$every => '5 min'$$, $$settle => '-1 min'$$]) arguments;
\pset format aligned
SELECT count(*) FROM pg_class WHERE relname LIKE 'bad\_%';
SELECT esoc_watch('bad', 'm', 'Host');
SELECT esoc_watch('w', 'm', 'ts', '{cpu}');
-- A scan and a watch of one name leave each other's tables alone.
SELECT esoc_scan('m', 'ts', 'cpu', destination => 'w');
SELECT esoc_watch('m_cpu_outliers', 'm', 'ts');
SELECT esoc_unwatch('w');
SELECT esoc_unwatch('bad');

-- A key or an added column may have a name that our statements use.
CREATE TABLE by_id AS SELECT ts, "Host" AS id, cpu FROM m;
SELECT n_alerts FROM esoc_watch('ids', 'by_id', 'ts', partition_by => '{id}', until => minute(1010));
ALTER TABLE ids_alerts ADD ends_at date, ADD k4 int;
SELECT esoc_alertmanager('ids_alerts') #> '{0,labels,id}';
DROP TABLE ids_flags;
SELECT n_series FROM esoc_watch('ids', 'by_id', 'ts', partition_by => '{id}', bucket => '5 min', until => minute(1010));

-- A scan is listed under a long name, and a watch cannot have one.
SELECT n_series FROM esoc_scan('by_id', 'ts', 'cpu', '{id}', destination => repeat('x', 62));
SELECT length(name), n_series FROM esoc_watches() WHERE name LIKE 'xxx%';
SELECT esoc_watch(repeat('y', 57), 'by_id', 'ts');

-- A zone that is a bare number means the same to the statements as to the estimates.
CREATE TABLE local_times AS SELECT ts AT TIME ZONE 'UTC+02' AS ts, cpu FROM m WHERE "Host" = 'web2';
SELECT n_alerts FROM esoc_watch('west', 'local_times', 'ts', options => '{"timezone": "+02"}', until => minute(1010));
SELECT minute_of(started) FROM west_alerts;

-- A counter that is read less often than its buckets keeps its flag while that is open.
CREATE TABLE seldom AS
SELECT minute(5 * i) AS ts, sum(3000 + 30 * noise(i) + 9000 * (i = 200)::int) OVER (ORDER BY i) AS sent FROM generate_series(0, 240) i;
SELECT sum(n_added) AS added, sum(n_removed) AS removed
FROM generate_series(990, 1200) t, esoc_watch('seldom', 'seldom', 'ts', counters => '{sent}', bucket => '1 min', until => minute(t));

-- Expressions have the caller's rights, and the tables show no more than all that those read.
CREATE ROLE regress_watcher;
GRANT ALL ON SCHEMA watches TO regress_watcher;
GRANT SELECT ON m TO regress_watcher;
CREATE TABLE secrets AS SELECT 2 AS factor;
ALTER DEFAULT PRIVILEGES IN SCHEMA watches GRANT SELECT ON TABLES TO regress_watcher;
SELECT n_series FROM esoc_watch('secret', 'm', 'ts', ARRAY['cpu * (TABLE secrets) AS v']);
SELECT n_series FROM esoc_watch('open', 'm', 'ts', '{cpu}');
SET ROLE regress_watcher;
SELECT name FROM esoc_watches();
SELECT esoc_watch('mine', 'm', 'ts', ARRAY['cpu * (TABLE secrets) AS v']);
RESET ROLE;
SHOW timezone;
DROP SCHEMA watches CASCADE;
DROP OWNED BY regress_watcher;
DROP ROLE regress_watcher;
