-- Scans of series that are not alike and not in order.
SET timezone = 'UTC';
SET datestyle = 'ISO';
SET client_min_messages = warning;
SET max_parallel_workers_per_gather = 0;
CREATE SCHEMA fleets;
SET search_path = fleets, public;
CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE TABLE m (host text, ts timestamptz, v float8);
CREATE TABLE told (host text, kind text, started timestamptz);
CREATE PROCEDURE feed(name text, first int, last int, spikes int[] DEFAULT '{}', step int DEFAULT 1) LANGUAGE sql AS $$
    INSERT INTO m SELECT name, minute(i), 50 + noise(i + hashtext(name) / 2) + 30 * (i = ANY (spikes))::int FROM generate_series(first, last, step) i
$$;
CREATE PROCEDURE scan(first int, last int DEFAULT NULL, step int DEFAULT 1, options jsonb DEFAULT '{}') LANGUAGE sql AS $$
    SELECT count(*) FROM generate_series(first, coalesce(last, first), step) t, esoc_scan('m', 'ts', 'v', '{host}', options, until => minute(t))
$$;
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN INSERT INTO told VALUES (NEW.host, NEW.kind, NEW.started); RETURN NEW; END $$;
CREATE PROCEDURE begin_at(until int) LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS m_v_outliers, m_v_outliers_events, m_v_outliers_series, m_v_outliers_runs;
    TRUNCATE told;
    ANALYZE m;
    CALL scan(until);
    CREATE TRIGGER tell AFTER INSERT ON m_v_outliers_events FOR EACH ROW EXECUTE FUNCTION tell();
END $$;

-- A run that reads far too much says so, once a day, and names the indexes.
INSERT INTO m SELECT 'host ' || h, minute(i), 50 + noise(40000 * h + i) FROM generate_series(1, 10) h, generate_series(26000, 32000) i;
CALL begin_at(30000);
\set SHOW_CONTEXT never
CALL scan(30005, 30015, 5);
SELECT run, n_rows, rows_read FROM m_v_outliers_runs;
CREATE INDEX ON m (ts);
CREATE INDEX ON m (host, ts);

-- Short-lived pods and a slow series make a run read no more of the others. The dead are forgotten, and are no incidents.
CALL feed('slow', 0, 32000, step => 1440);
INSERT INTO m SELECT 'pod ' || p, minute(20 * p + i), noise(50 * p + i) FROM generate_series(1300, 1590) p, generate_series(0, 29) i;
CALL begin_at(29500);
CALL scan(29505, 31500, 5);
SELECT sum(rows_read) < 4 * sum(n_rows) AS reads_little, percentile_disc(0.5) WITHIN GROUP (ORDER BY rows_read) < 1500 AS mostly_very_little
FROM m_v_outliers_runs WHERE run > 2;
SELECT count(*) BETWEEN 80 AND 90 AS a_day_of_pods, (SELECT count(*) FROM m_v_outliers_events) AS events
FROM m_v_outliers_series;

-- A trouble that lasts keeps its rows open, and all are flagged when it has passed.
TRUNCATE m;
CALL feed('a', 0, 3500);
UPDATE m SET v = 0 WHERE ts BETWEEN minute(3100) AND minute(3299);
CALL begin_at(3000);
CALL scan(3010, 3290, 10);
SELECT count(*) FILTER (WHERE is_outlier) AS outliers, count(*) FILTER (WHERE is_shift) AS shifts FROM m_v_outliers;
CALL scan(3300, 3500, 10);
SELECT count(*) FILTER (WHERE is_outlier) AS outliers, count(*) FILTER (WHERE is_shift) AS shifts, min(ts), max(ts) FROM m_v_outliers;
SELECT kind, started, ended, (SELECT count(*) FROM told) AS n_told FROM m_v_outliers_events;

-- Within a day, a late backlog is judged, a corrected row loses its flag, and a series with only old rows is found.
TRUNCATE m;
CALL feed('gap', 0, 1999);
CALL feed('gap', 2300, 9000);
CALL feed('fixed', 0, 9000, '{500, 4000}');
CALL begin_at(6000);
SELECT host, kind, started FROM m_v_outliers_events ORDER BY 1, 3;
DELETE FROM m_v_outliers WHERE ts = minute(500);
CALL feed('gap', 2000, 2299, '{2100}');
CALL feed('old', 3000, 3400, '{3200}');
UPDATE m SET v = 50 WHERE host = 'fixed' AND ts = minute(4000);
CALL scan(6030, 7440, 30);
SELECT host, kind, started FROM m_v_outliers_events ORDER BY 1, 3;
SELECT host, ts FROM m_v_outliers ORDER BY 1, 2;

-- A feed that is loaded every two hours, and one whose rows become rarer, are soon no news. Their ends still are.
TRUNCATE m;
CALL feed('loaded', 0, 3000);
CALL feed('rarer', 0, 3000);
CALL feed('rarer', 3020, 4500, step => 20);
CALL begin_at(3000);
DO $$ BEGIN
    FOR t IN 3010..5000 BY 10 LOOP
        IF t % 120 = 0 AND t < 4500 THEN
            CALL feed('loaded', t - 119, t);
        END IF;
        CALL scan(t);
    END LOOP;
END $$;
SELECT host, count(*) FILTER (WHERE started < minute(4400)) AS in_vain, max(started) AS last FROM told GROUP BY 1 ORDER BY 1;

-- What was cleaned up stays away: after a deleted cache, a return from the dead, and the source's own retention.
TRUNCATE m;
CALL feed('stays', 0, 12000, '{1000}', 5);
CALL feed('returns', 0, 2000, '{1000}', 5);
CALL feed('returns', 11000, 12000, '{11500}', 5);
CALL feed('dies', 0, 6000, '{5990}', 5);
CALL begin_at(6100);
DELETE FROM m WHERE host = 'dies';
DELETE FROM m_v_outliers WHERE ts < minute(3000);
DELETE FROM m_v_outliers_events WHERE started < minute(3000) OR kind = 'silence';
CALL scan(6200, 9000, 400);
DELETE FROM m_v_outliers_series WHERE host = 'stays';
CALL scan(9200, 12000, 400);
SELECT * FROM told ORDER BY 1, 3;
SELECT host, ts FROM m_v_outliers ORDER BY 1, 2;
-- Runs in one transaction have times of their own.
SELECT count(*) = count(DISTINCT ran_at) AS distinct_times FROM m_v_outliers_runs;

-- A subscriber has the rows and not the sequences, and a renamed key is followed by renaming.
ALTER TABLE m_v_outliers_events ALTER event_id RESTART;
ALTER TABLE m_v_outliers_series ALTER series_id RESTART;
CALL feed('new', 11800, 12100, '{12050}');
ALTER TABLE m RENAME host TO node;
UPDATE m_v_outliers_runs SET scan = replace(scan, '"host"', '"node"');
SELECT n_added FROM esoc_scan('m', 'ts', 'v', '{node}', until => minute(12100));
DROP TRIGGER tell ON m_v_outliers_events;
ALTER TABLE m_v_outliers RENAME host TO node;
ALTER TABLE m_v_outliers_events RENAME host TO node;
ALTER TABLE m_v_outliers_series RENAME host TO node;
SELECT n_added FROM esoc_scan('m', 'ts', 'v', '{node}', until => minute(12100));

-- Keys that only look alike are apart, and a key has one row in the cache.
CREATE TABLE tagged AS SELECT tags::int[], minute(i) AS ts, noise(i) + 30 * (i IN (100, 290))::int AS v
FROM unnest(ARRAY['{}', NULL, '{NULL}']) tags, generate_series(0, 400) i;
SELECT sum(n_added) FROM generate_series(200, 300, 50) t, esoc_scan('tagged', 'ts', 'v', '{tags}', until => minute(t));
INSERT INTO tagged_v_outliers_series (tags, judged_until, newest_row) VALUES ('{}', minute(10), minute(20));
SELECT n_series, n_added FROM esoc_scan('tagged', 'ts', 'v', '{tags}', until => minute(400));
SELECT (SELECT count(*) FROM tagged_v_outliers_events) AS events, (SELECT count(*) FROM tagged_v_outliers_series) AS series;

-- On a local clock, the hour that spring skips is no silence, and the one that autumn repeats is judged.
SET timezone = 'America/New_York';
CREATE TABLE local_rows (ts timestamp, v float8);
CREATE FUNCTION live_through(change timestamptz) RETURNS TABLE (flags bigint, events text[]) LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS local_rows_v_outliers;
    TRUNCATE local_rows;
    FOR run IN -1..12 LOOP
        INSERT INTO local_rows
        SELECT change + i * interval '2 s', noise(i) + 30 * (i = 200)::int
        FROM generate_series(CASE run WHEN -1 THEN -3000 ELSE 300 * run - 299 END, 300 * run) i;
        PERFORM esoc_scan('local_rows', 'ts', 'v', until => change + run * interval '10 min');
    END LOOP;
    RETURN QUERY SELECT (SELECT count(*) FROM local_rows_v_outliers), ARRAY(SELECT kind FROM local_rows_v_outliers_events);
END $$;
SELECT * FROM live_through('2024-03-10 07:00+00') UNION ALL SELECT * FROM live_through('2024-11-03 06:00+00');

DROP SCHEMA fleets CASCADE;
