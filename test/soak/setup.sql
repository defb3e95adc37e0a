-- What the clients of scripts/soak call. Each function swallows only the errors that it expects.
CREATE TABLE metrics AS
SELECT h AS host, now() - i * interval '10 min' AS ts, 10 * sin(i * pi() / 72) + random() + 30 * (random() < 0.002)::int AS cpu
FROM generate_series(1, 8) h, generate_series(1, 1500) i;
CREATE TABLE bands AS
SELECT width, jsonb_build_object('bands', jsonb_agg(band ORDER BY k)) AS q,
       ARRAY(SELECT 20 * random() - 10 FROM generate_series(1, n)) AS c
FROM (VALUES (8, 100), (14, 2000)) sizes (width, n), generate_series(0, width) k,
     LATERAL (SELECT array_agg(CASE k WHEN 0 THEN 5 ELSE random() - 0.5 END ORDER BY i) AS band FROM generate_series(1, n - k) i) b
GROUP BY width, n;

CREATE FUNCTION good() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    chosen int := 1 + floor(random() * 8);
BEGIN
    PERFORM esoc_svg(esoc_detect(ts, cpu)), esoc_forecast(ts, cpu), esoc_tune(ts, cpu) FROM metrics WHERE host = chosen;
    PERFORM esoc_events(ts, cpu, '{"slope": true}'), esoc_continue(esoc_learn(ts, cpu), now(), 5) FROM metrics WHERE host = chosen;
    UPDATE metrics SET cpu = cpu + random() - 0.5
    WHERE ctid IN (SELECT ctid FROM metrics WHERE host = chosen ORDER BY ts DESC LIMIT 1 FOR UPDATE SKIP LOCKED);
    PERFORM esoc(cpu) OVER (PARTITION BY host ORDER BY ts) FROM metrics;
    PERFORM miqp_solve(q, c, '{4}') FROM bands WHERE width = 8;
    PERFORM esoc_scan('metrics', 'ts', 'cpu', '{host}');
    PERFORM esoc_watch('hourly', 'metrics', 'ts', ARRAY['avg(cpu)', 'count(*)'], '{host}', bucket => '1 hour');
    PERFORM esoc_alertmanager('hourly_alerts');
    PERFORM esoc_explain(jsonb_build_object('host', host, 'hour', extract(hour FROM ts)), cpu + 20 * (host = chosen)::int, 1) FROM metrics;
    PERFORM miqp_least_squares(q, c, '{4}') FROM (SELECT jsonb_agg(line) AS q, array_agg(random()) AS c FROM (
        SELECT jsonb_agg(random()) AS line FROM generate_series(1, 40) i, generate_series(1, 20) j GROUP BY i) lines) regression;
END $$;

CREATE FUNCTION bad() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    statement text;
BEGIN
    FOREACH statement IN ARRAY ARRAY[
        $s$SELECT esoc_detect(ts, cpu, '{"season": "often"}') FROM metrics$s$,
        $s$SELECT esoc_detect(cpu, jsonb_build_object('threshold', host)) FROM metrics$s$,
        $s$SELECT miqp_solve(q, c, '{4}', '{"max_pieces": 50}') FROM bands$s$,
        $s$SELECT left(esoc_learn(ts, cpu)::text, 100)::esoc_state FROM metrics WHERE host = 1$s$,
        $s$SELECT miqp_solve('[[1,2],[2,1]]', '{1,1}', '{1}')$s$,
        $s$SELECT esoc_explain(jsonb_build_object(ts::text, host), cpu, 1) FROM metrics$s$,
        $s$SELECT esoc_watch('broken', 'metrics', 'ts', ARRAY['cpu / (host - 3)'], '{host}')$s$,
        $s$SELECT esoc_scan('metrics', 'ts', 'cpu', destination => 'bands')$s$]
    LOOP
        BEGIN
            EXECUTE statement;
            RAISE 'no error from %', statement;
        EXCEPTION WHEN data_exception OR program_limit_exceeded OR duplicate_table THEN
        END;
    END LOOP;
END $$;

CREATE FUNCTION cancelled() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF random() < 0.5 THEN
        PERFORM miqp_solve(q, c, '{4}') FROM bands WHERE width = 14;
    ELSE
        PERFORM esoc_fit(1e5 * (i / 10000 % 2) + i % 2, '{"lambda": 1, "mu2": 1e-12}') FROM generate_series(1, 50000) i;
    END IF;
    RAISE 'not cancelled';
EXCEPTION WHEN query_canceled THEN
END $$;

CREATE VIEW clients AS
SELECT pid, substring(status FROM 'RssAnon:\s*(\d+)')::int / 1024.0 AS megabytes,
       substring(status FROM 'Threads:\s*(\d+)')::int AS threads
FROM pg_stat_activity, pg_read_file(format('/proc/%s/status', pid), 0, 10000, true) status WHERE application_name = 'pgbench';
CREATE TABLE samples AS SELECT now() AS taken, * FROM clients;
