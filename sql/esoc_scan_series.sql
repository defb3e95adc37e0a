-- Each series has its own watermark, spacing and state, and none can stop the others.
SET timezone = 'UTC';
SET datestyle = 'ISO';
SET client_min_messages = warning;
CREATE SCHEMA series;
SET search_path = series, public;
CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE TABLE m (host text, ts timestamptz, v numeric);
CREATE PROCEDURE feed(name text, first int, last int, spike int DEFAULT -1) LANGUAGE sql AS $$
    INSERT INTO m SELECT name, minute(i), 50 + noise(i + hashtext(name)) + 30 * (i = spike)::int FROM generate_series(first, last) i
$$;
CREATE FUNCTION scan(until int, options jsonb DEFAULT '{}') RETURNS text LANGUAGE sql AS $$
    SELECT format('%s added, %s removed', n_added, n_removed) FROM esoc_scan('m', 'ts', 'v', '{host}', options, until => minute(until))
$$;
CALL feed('steady', 0, 599);
CALL feed('cut off', 0, 599);
CALL feed('late', 0, 479);
CALL feed('dies', 0, 599);
SELECT scan(599);
CREATE VIEW events AS SELECT host, kind, started, ended, round(change) AS change FROM m_v_outliers_events ORDER BY 1, 3;

-- A series that stops is one silence, however many runs see it. One that is always late is none.
DO $$ BEGIN
    FOR i IN 600..770 BY 10 LOOP
        CALL feed('steady', i, i + 9);
        CALL feed('late', i - 120, i - 111, 555);
        PERFORM scan(i + 9);
    END LOOP;
END $$;
TABLE events;

-- A backlog and a backfill are judged, and a silence that the backlog fills is withdrawn.
CALL feed('cut off', 600, 779, 620);
CALL feed('backfilled', 0, 300, 100);
SELECT scan(779);
TABLE events;

-- A step is first an outlier, then a shift, and an outlier again if it is soon undone: one event throughout.
CREATE FUNCTION step(first int, last int, height int) RETURNS SETOF text LANGUAGE sql AS $$
    INSERT INTO m SELECT 'steady', minute(i), 50 + noise(i) + height FROM generate_series(first, last) i;
    SELECT scan(last);
    SELECT concat_ws(' ', event_id, kind, started::time, ended::time) FROM m_v_outliers_events WHERE host = 'steady'
$$;
SELECT step(780, 780, 40) UNION ALL SELECT step(781, 880, 40) UNION ALL SELECT step(881, 990, 0);

-- The states are a cache. Without them, or with damaged ones, nothing is lost or repeated.
CREATE TABLE before AS SELECT (SELECT array_agg((host, ts, is_shift)::text ORDER BY host, ts) FROM m_v_outliers) AS flags,
                              (SELECT array_agg(event_id ORDER BY event_id) FROM m_v_outliers_events WHERE kind <> 'silence') AS events;
CREATE VIEW unchanged AS
SELECT flags = (SELECT array_agg((host, ts, is_shift)::text ORDER BY host, ts) FROM m_v_outliers) AS flags,
       events = (SELECT array_agg(event_id ORDER BY event_id) FROM m_v_outliers_events WHERE kind <> 'silence') AS events,
       (SELECT count((learnt || position)::esoc_state) FROM m_v_outliers_series) AS states FROM before;
DELETE FROM m_v_outliers_series;
SELECT scan(990);
TABLE unchanged;
UPDATE m_v_outliers_series SET position = set_byte(position, 30, 255 - get_byte(position, 30)) WHERE host = 'steady';
UPDATE m_v_outliers_series SET learnt = set_byte(learnt, 3, 99) WHERE host = 'cut off';
UPDATE m_v_outliers_series SET learnt = NULL, position = NULL, notes = '{1}' WHERE host = 'late';
CALL feed('steady', 991, 991);
CALL feed('cut off', 780, 991);
SELECT scan(991);
TABLE unchanged;

-- A number beyond float8 is an outlier. A series that fails is recorded, and the others go on.
INSERT INTO m VALUES ('steady', minute(992), 1e400), ('cut off', minute(992), 1e-400), ('steady', minute(993), 'NaN');
SELECT scan(993);
SELECT host, flagged_value FROM m_v_outliers WHERE ts > minute(990) ORDER BY 1;
CREATE TABLE hard AS
SELECT host, minute(i) AS ts, CASE host WHEN 'wild' THEN noise(i) + 1e6 * (i > 3000)::int ELSE 50 * (i = 20)::int END AS v
FROM unnest('{calm,wild}'::text[]) host, generate_series(0, CASE host WHEN 'wild' THEN 6000 ELSE 50 END) i;
\set VERBOSITY terse
SELECT * FROM esoc_scan('hard', 'ts', 'v', '{host}', '{"lambda": 36, "mu_slope": 100}');
SELECT host, left(last_error, 23) AS error FROM hard_v_outliers_series ORDER BY 1;
SELECT * FROM esoc_scan('hard', 'ts', 'v', '{host}', '{}');
SELECT count(last_error) AS errors FROM hard_v_outliers_series;
\set VERBOSITY default

-- A series that has been dead for longer than the history is forgotten, and its event stays.
CALL feed('steady', 994, 3000);
SELECT count(*) FROM esoc_scan('m', 'ts', 'v', '{host}', history => '1 day', until => minute(3000));
SELECT count(*) FROM esoc_scan('m', 'ts', 'v', '{host}', history => '1 day', until => minute(3000));
SELECT (SELECT array_agg(host) FROM m_v_outliers_series) AS remembered, (SELECT kind FROM events WHERE host = 'dies');

-- Defaults follow the spacing: daily rows learn their week, and a step becomes a shift.
CREATE TABLE daily AS
SELECT date '2023-01-02' + i AS day, 1000 - 400 * (i % 7 > 4)::int + 10 * noise(i) + 200 * (i IN (215, 230) OR i >= 245)::int AS v
FROM generate_series(0, 269) i;
SELECT count(*) AS runs FROM generate_series(200, 269) i, esoc_scan('daily', 'day', 'v', until => date '2023-01-02' + i);
SELECT day - date '2023-01-02' AS i, is_shift FROM daily_v_outliers ORDER BY 1;
SELECT kind, started::date - date '2023-01-02' AS i, ended IS NULL AS lasts FROM daily_v_outliers_events ORDER BY 2;

-- Neither a row from a wrong clock nor a run from another time zone stops the later runs.
CREATE TABLE live AS SELECT now()::timestamp - i * interval '1 min' AS ts, noise(i) AS v FROM generate_series(10, 500) i;
INSERT INTO live VALUES (now() + interval '10 years', 0);
SELECT n_added FROM esoc_scan('live', 'ts', 'v', until => 'infinity');
SET timezone = 'Asia/Tokyo';
SELECT n_added FROM esoc_scan('live', 'ts', 'v');
SET timezone = 'UTC';
INSERT INTO live VALUES (now() - interval '2 min', 40);
SELECT n_added FROM esoc_scan('live', 'ts', 'v');

-- The tables follow the source's widths and collations, or the error says what to run.
CREATE TABLE narrow AS SELECT 'a'::varchar(2) AS host, minute(i)::timestamp(0) AS ts, noise(i) AS v FROM generate_series(0, 199) i;
SELECT n_added FROM esoc_scan('narrow', 'ts', 'v', '{host}');
ALTER TABLE narrow ALTER host TYPE varchar(40) COLLATE "C", ALTER ts TYPE timestamp(3);
INSERT INTO narrow SELECT 'a long name', minute(i) + '0.25 s', noise(i) + 40 * (i = 195)::int FROM generate_series(0, 199) i;
SELECT n_added FROM esoc_scan('narrow', 'ts', 'v', '{host}');
INSERT INTO narrow VALUES ('a long name', minute(200), 0);
SELECT n_added, n_removed FROM esoc_scan('narrow', 'ts', 'v', '{host}');
SELECT host, ts FROM narrow JOIN narrow_v_outliers USING (host, ts);
ALTER TABLE narrow ALTER ts TYPE timestamptz;
SELECT n_added FROM esoc_scan('narrow', 'ts', 'v', '{host}');
ALTER TABLE narrow_v_outliers ALTER ts TYPE timestamptz;
SELECT n_added, n_removed FROM esoc_scan('narrow', 'ts', 'v', '{host}');

-- A partitioned destination.
ALTER TABLE narrow_v_outliers RENAME TO all_flags;
CREATE TABLE narrow_v_outliers (LIKE all_flags INCLUDING CONSTRAINTS) PARTITION BY RANGE (ts);
ALTER TABLE narrow_v_outliers ATTACH PARTITION all_flags DEFAULT;
INSERT INTO narrow VALUES ('a', minute(201), 50), ('a long name', minute(201), 0);
SELECT n_added, n_removed FROM esoc_scan('narrow', 'ts', 'v', '{host}');
DELETE FROM narrow WHERE v = 50;
SELECT n_added, n_removed FROM esoc_scan('narrow', 'ts', 'v', '{host}');

-- Row security passes to the scan's tables, and a scan leaves the flags of rows that it cannot see.
CREATE ROLE regress_tenant;
GRANT USAGE ON SCHEMA series TO regress_tenant;
CREATE TABLE shared AS SELECT minute(i) AS ts, noise(i) + 40 * (i = 190)::int AS v, i = 190 AS secret FROM generate_series(0, 199) i;
ALTER TABLE shared ENABLE ROW LEVEL SECURITY;
CREATE POLICY open ON shared USING (NOT secret);
SELECT n_added FROM esoc_scan('shared', 'ts', 'v');
GRANT ALL ON ALL TABLES IN SCHEMA series TO regress_tenant;
SET ROLE regress_tenant;
SELECT (SELECT count(*) FROM shared_v_outliers) AS flags, (SELECT count(*) FROM shared_v_outliers_events) AS events,
       (SELECT count(*) FROM shared_v_outliers_series) AS states;
RESET ROLE;
CREATE POLICY everyone ON shared_v_outliers USING (true);
SET ROLE regress_tenant;
SELECT * FROM esoc_scan('shared', 'ts', 'v');
RESET ROLE;
SELECT count(*) AS kept FROM shared_v_outliers;

DROP SCHEMA series CASCADE;
DROP ROLE regress_tenant;
