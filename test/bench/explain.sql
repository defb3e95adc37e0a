-- What explaining a change costs beside GROUP BY CUBE, and how that grows. Needs timing.sql.
CREATE PROCEDURE make_leaves(n int) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($q$
        CREATE UNLOGGED TABLE leaves_%1$s AS
        SELECT a, b, c, d, expected,
               expected * (0.9 + 0.2 * random()) * CASE WHEN a = 'a3' AND c = 'c2' THEN 0.5 WHEN b = 'b7' THEN 1.5 ELSE 1 END AS actual
        FROM (SELECT 'a' || i %% 10 AS a, 'b' || i / 10 %% 20 AS b, 'c' || i / 200 %% 10 AS c, 'd' || i / 2000 AS d, 10 + 1000 * random() AS expected
              FROM generate_series(0, %1$s - 1) i ORDER BY random()) cells$q$, n);
END $$;
CALL make_leaves(100000);
CALL make_leaves(1000000);
VACUUM (FREEZE, ANALYZE) leaves_100000, leaves_1000000;
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SET work_mem = '256MB';

\echo Four keys and two causes. The call builds its keys from the columns.
\set explain 'SELECT esoc_explain(jsonb_build_object(''a'', a, ''b'', b, ''c'', c, ''d'', d), actual, expected) FROM '
SELECT ms[1] AS "cube, ms", ms[2] AS "100,000 leaves, ms", round(ms[2] / ms[1], 2) AS "to the cube", round(ms[3] / ms[2], 1) AS "ten times the leaves"
FROM best_ms(9, 'SELECT count(*), sum(x), sum(y) FROM (SELECT sum(actual) AS x, sum(expected) AS y FROM leaves_100000 GROUP BY CUBE (a, b, c, d)) cube',
             :'explain' || 'leaves_100000', :'explain' || 'leaves_1000000') ms;

\echo Each call in a new backend, where the small one cannot use memory again either
CREATE TABLE first_calls (n int, ms numeric, bytes bigint);
CREATE PROCEDURE first_call(query text, n int) LANGUAGE plpgsql SET max_parallel_workers_per_gather = 0 SET jit = off AS $$
DECLARE
    before bigint := process_bytes('VmHWM') - process_bytes('RssShmem');
    ms numeric := (best_ms(1, query || 'leaves_' || n))[1];
BEGIN
    INSERT INTO first_calls VALUES (n, ms, process_bytes('VmHWM') - process_bytes('RssShmem') - before);
END $$;
\setenv EXPLAIN :explain
\! for round in 1 2 3 4 5 6 7 8 9; do for n in 100000 1000000; do echo "CALL first_call(:'query', $n)" | psql -Xq -v query="$EXPLAIN"; done; done
SELECT n, min(ms) AS ms, max(bytes) / 1048576 AS "peak, MB", round(min(ms) / lag(min(ms)) OVER w, 1) AS "time x",
       round(max(bytes)::numeric / lag(max(bytes)) OVER w, 1) AS "memory x"
FROM first_calls GROUP BY n WINDOW w AS (ORDER BY n);
DROP TABLE leaves_100000, leaves_1000000;
