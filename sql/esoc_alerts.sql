-- One alert for one trouble.
SET timezone = 'UTC';
SET datestyle = 'ISO';
SET client_min_messages = warning;
CREATE SCHEMA alerts;
SET search_path = alerts, public;
CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE TABLE m (host text, ts timestamptz, v float8);
CREATE INDEX ON m (ts);
CREATE INDEX ON m (host, ts);
CREATE PROCEDURE feed(name text, first int, last int) LANGUAGE sql AS $$
    INSERT INTO m SELECT name, minute(i), 50 + noise(i + hashtext(name) / 2) FROM generate_series(first, last) i
$$;
CREATE PROCEDURE lift(name text, size float8, first int, last int DEFAULT NULL, step int DEFAULT 1) LANGUAGE sql AS $$
    UPDATE m SET v = v + size WHERE host = name AND ts IN (SELECT minute(i) FROM generate_series(first, coalesce(last, first), step) i)
$$;
CREATE PROCEDURE scan(first int, last int DEFAULT NULL, step int DEFAULT 5, options jsonb DEFAULT '{}') LANGUAGE sql AS $$
    SELECT count(*) FROM generate_series(first, coalesce(last, first), step) t,
                         esoc_scan('m', 'ts', 'v', '{host}', options, destination => 'f', until => minute(t))
$$;
CREATE PROCEDURE clear() LANGUAGE sql AS $$ TRUNCATE m; DROP TABLE IF EXISTS f, f_events, f_series, f_runs, f_alerts $$;
CREATE FUNCTION told() RETURNS TABLE (id bigint, at int, episode bigint, status text, kind text, began int, message text) LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY SELECT alert_id, extract(epoch FROM scanned_until - minute(0))::int / 60, a.episode, a.status, a.kind,
                        extract(epoch FROM started - minute(0))::int / 60, a.message
                 FROM f_alerts a JOIN f_runs USING (run) ORDER BY 1;
END $$;

-- A first run tells only of what is still going on: not of old spikes, nor of a host that is long gone.
CALL feed('calm', 0, 3000); CALL feed('busy', 0, 3000); CALL feed('dead', 0, 2900); CALL feed('gone', 0, 100);
CALL lift('calm', 30, 500, 2995, 499); CALL lift('busy', 30, 2990, 3000);
CALL scan(3000); CALL scan(3001);
SELECT * FROM told();
SELECT string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = 'f_alerts'::regclass AND attnum > 0;

-- Troubles of each shape.
CALL clear();
CALL feed('spike', 0, 2800); CALL feed('passes', 0, 2800); CALL feed('flaps', 0, 2800); CALL feed('grows', 0, 2800);
CALL feed('stays', 0, 2800); CALL feed('crashes', 0, 2800); CALL feed('sticks', 0, 2800);
CALL lift('spike', 30, 1012); CALL lift('passes', -30, 1050, 1109); CALL lift('flaps', 30, 1130, 1230, 7);
CALL lift('grows', 15, 1250); CALL lift('grows', 90, 1257); CALL lift('stays', 30, 1300, 2800); CALL lift('crashes', 30, 1400, 1402);
DELETE FROM m WHERE host = 'crashes' AND ts BETWEEN minute(1403) AND minute(1440);
UPDATE m SET v = 50.25 WHERE host = 'sticks' AND ts BETWEEN minute(1500) AND minute(1560);
CALL scan(1000, 1650); CALL scan(1700, 2800, 100);
SELECT * FROM told();
SELECT count(*) AS flapping_events FROM f_events WHERE host = 'flaps';

-- Severe repeats keep alerting. After three far larger ones, a spike is only an event.
CALL clear();
CALL feed('a', 0, 2400);
CALL lift('a', 200, 1100); CALL lift('a', 260, 1311); CALL lift('a', 180, 1590); CALL lift('a', 170, 1733); CALL lift('a', 80, 2001);
CALL lift('a', -80, 2230);
CALL scan(1000, 2400, 20);
SELECT rank, message FROM f_alerts WHERE status <> 'resolved' ORDER BY alert_id;
SELECT count(*) AS events FROM f_events;

-- An episode between two runs is told and resolved at once. A backlog shows that a silence was none.
CALL clear();
CALL feed('a', 0, 1400); CALL feed('late', 0, 1200); CALL lift('a', 30, 1050);
CALL scan(1000, 1300, 150);
CALL feed('late', 1201, 1400);
CALL scan(1305, 1400);
SELECT * FROM told();

-- Whatever is lost in the middle of a trouble, and again after it, the same is told.
CREATE FUNCTION after_losing(loss text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL clear();
    CALL feed('a', 0, 1400); CALL lift('a', 30, 1020, 1079); CALL lift('a', 30, 1302);
    CALL scan(1000);
    CREATE TEMP TABLE heard (LIKE f_alerts);
    FOR t IN 1010..1400 BY 10 LOOP
        CALL scan(t);
        INSERT INTO heard SELECT * FROM f_alerts WHERE alert_id > (SELECT coalesce(max(alert_id), 0) FROM heard);
        IF t IN (1050, 1090, 1200, 1300) THEN EXECUTE loss; END IF;
    END LOOP;
    loss := (SELECT string_agg(alert_id || ' ' || status || ' ' || episode, ', ' ORDER BY alert_id) FROM heard);
    DROP TABLE heard;
    RETURN loss;
END $$;
SELECT loss, after_losing(loss) FROM (VALUES
    ('SELECT'), ('DELETE FROM f_series'), ('DROP TABLE f_series'), ('UPDATE f_series SET alert_memory = NULL'),
    ('UPDATE f_series SET alert_memory = set_byte(alert_memory, 9, 7)'), ('UPDATE f_series SET notes = NULL'),
    ('UPDATE f_series SET learnt = NULL'), ('DELETE FROM f_events; DELETE FROM f'), ('DELETE FROM f_alerts'),
    ('DROP TABLE f')) v (loss);
-- With both records gone an episode cannot be resolved, but nothing is told twice.
SELECT after_losing('DELETE FROM f_alerts; DELETE FROM f_series');

-- An episode is resolved when its series is forgotten, or is gone from the source and the cache.
CALL clear();
CALL feed('a', 0, 3000); CALL feed('ends', 0, 1000); CALL feed('erased', 0, 1000);
CALL scan(1000, 1100, 100);
DELETE FROM m WHERE host = 'erased';
DELETE FROM f_series WHERE host = 'erased';
CALL scan(1200, 3000, 200);
SELECT * FROM told();

-- A scan without the table gains it, with the flags' grants, and tells of nothing that it had seen.
CALL clear();
CALL feed('a', 0, 1300); CALL feed('dead', 0, 900); CALL feed('dies', 0, 1000); CALL lift('a', 30, 990, 1020); CALL lift('a', 30, 1200);
CALL scan(1000);
DROP TABLE f_alerts;
ALTER TABLE f_series DROP alert_memory;
UPDATE f_series SET notes = notes[1:8];
UPDATE f_runs SET scan_notes = NULL;
GRANT SELECT ON f TO PUBLIC;
ALTER TABLE f ENABLE ROW LEVEL SECURITY;
CALL scan(1005, 1300);
SELECT * FROM told();
SELECT has_table_privilege('public', oid, 'SELECT') AS granted, relrowsecurity FROM pg_class WHERE oid = 'f_alerts'::regclass;
-- A table of that name which is the user's own is left alone.
DROP TABLE f_alerts;
CREATE TABLE f_alerts (mine int);
CALL scan(1300);

-- The options.
CREATE FUNCTION firing(options jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL clear();
    CALL feed('brief', 0, 1200); CALL feed('long', 0, 1200); CALL feed('dead', 0, 1020);
    CALL lift('brief', 9, 1012); CALL lift('long', 30, 1012, 1050);
    CALL scan(1000, 1200, 5, options);
    RETURN (SELECT string_agg(split_part(message, ' ', 3) || ' at ' || at, ', ' ORDER BY id) FROM told() WHERE status = 'firing');
END $$;
SELECT options, firing(options::jsonb) FROM (VALUES
    ('{}'), ('{"alert_severity": 3}'), ('{"alert_after": "20 minutes"}'), ('{"alert_after": "1 hour"}'), ('{"min_ratio": 0.4}'),
    ('{"skip": [["2024-01-01 16:50", "2024-01-01 18:00"]]}')) v (options);
SELECT esoc_solve('{1}', '{"alert_after": 5}');
SELECT esoc_solve('{1}', '{"alert_severity": -1}');

-- Keys stay text, whatever they hold and are called.
CREATE TABLE odd AS
SELECT E'a"b\n<i>$(x)' || repeat('é', 60) AS "kind", 7 AS "9 é", NULL::text AS alertname, true AS episode,
       minute(i) AS ts, 4e9 + 1e3 * noise(i) + 1e5 * (i = 500)::int AS "free, bytes"
FROM generate_series(0, 500) i;
SELECT n_added FROM esoc_scan('odd', 'ts', 'free, bytes', '{kind,9 é,alertname,episode}', destination => 'o', until => minute(500));
SELECT episode_, message FROM o_alerts;
SELECT jsonb_pretty(a - 'startsAt' - 'endsAt' #- '{annotations,summary}') FROM jsonb_array_elements(esoc_alertmanager('o_alerts')) a;
SELECT esoc_alertmanager('odd');
SELECT esoc_alertmanager('o_alerts', '0');

-- What is over at once still fires for a while, is then posted as over, and at last left out.
CALL clear();
CALL feed('a', 0, 1200); CALL lift('a', 30, 1050);
CALL scan(1000, 1200, 200);
CREATE FUNCTION posted_after(time_passed interval) RETURNS text LANGUAGE sql AS $$
    UPDATE f_alerts SET raised_at = now() - time_passed;
    SELECT string_agg(CASE WHEN (a ->> 'endsAt')::timestamptz > now() THEN 'firing' ELSE 'over' END, ', ')
    FROM jsonb_array_elements(esoc_alertmanager('f_alerts')) a
$$;
SELECT posted_after('9 min'), posted_after('11 min'), posted_after('13 min');
DROP SCHEMA alerts CASCADE;
