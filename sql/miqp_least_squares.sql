\pset format unaligned
\pset tuples_only on

-- By hand: the mean leaves 8 + 2/3 of squares, and a line leaves 2/3. So a slope is worth 7, and not 9.
SELECT form, price, objective::numeric(9, 6), x[1]::numeric(9, 6), x[2]::numeric(9, 6), z, stats -> 'optimal'
FROM (VALUES ('dense', '[[1,0],[1,1],[1,2]]'::jsonb),
             ('entries', '[{"i":1,"j":1,"v":1},{"i":2,"j":1,"v":1},{"i":3,"j":1,"v":1},{"i":2,"j":2,"v":1},{"i":3,"j":2,"v":2}]'),
             ('columns, with a repeat', '{"i":[1,2,3,2,3,3],"j":[1,1,1,2,2,2],"v":[1,1,1,1,3,-1]}')) f (form, a),
     unnest('{7,9}'::float8[]) price, miqp_least_squares(a, '{1,2,5}', ARRAY[0, price])
ORDER BY 1, 2;

-- An offset costs no digits, and a perfect fit costs only its lambdas.
SELECT base, objective::numeric(16, 13), x[2]::numeric(16, 13)
FROM unnest('{0,1e6,1e15}'::float8[]) base, miqp_least_squares('[[1,0],[1,1],[1,2]]', ARRAY[base + 1, base + 2, base + 5], '{0,1}');
SELECT objective, x FROM miqp_least_squares('[[1,0],[0,2]]', '{3,8}', '{0.5}');

-- Rows without entries count, and so does y without any columns.
SELECT objective, x, z FROM miqp_least_squares('[{"i":1,"j":1,"v":1}]', '{3,4}', '{1}');
SELECT objective, x, z, stats -> 'lower_bound' FROM miqp_least_squares('[[],[]]', '{3,4}', '{1}');
SELECT objective, x, z FROM miqp_least_squares('[]', '{}', '{1}', NULL);

-- Equal columns need a ridge. One alone then costs 8 / 3 + 1, and both 8 / 5 + 2.
SELECT miqp_least_squares('[[1,1],[1,1]]', '{2,2}', '{1}');
SELECT objective::numeric(9, 6), x[1]::numeric(9, 6), z FROM miqp_least_squares('[[1,1],[1,1]]', '{2,2}', '{1}', '{"ridge": 1}');
SELECT miqp_least_squares('[[1,1],[1,1]]', '{2,2}', '{1}', '{"ridge": 1e-30}');

-- Best subset: 3 of 80 columns make y.
WITH a AS (
    SELECT i, array_agg((i * i * j + j * j * j * i + i * 7) % 211 / 105.0 - 1 ORDER BY j) AS columns
    FROM generate_series(1, 400) i, generate_series(1, 80) j GROUP BY i)
SELECT array_positions(z, true), x[7]::numeric(9, 1), stats -> 'optimal'
FROM (SELECT jsonb_agg(columns ORDER BY i) AS a, array_agg(3 * columns[7] - 2 * columns[30] + columns[71] + (i * i * i % 13 - 6) / 50.0 ORDER BY i) AS y FROM a) p,
     miqp_least_squares(a, y, '{1}', '{"ridge": 0.001}');

CREATE FUNCTION pg_temp.fault(a jsonb, y float8[] DEFAULT '{1,1}', lambda float8[] DEFAULT '{1}',
                              options jsonb DEFAULT '{}') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    PERFORM miqp_least_squares(a, y, lambda, options);
    RETURN 'solved';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN trim(concat(SQLSTATE, ' ', SQLERRM, '. ', detail));
END $$;

SELECT a, pg_temp.fault(a) FROM unnest(ARRAY[
    NULL, '3', '[1,2]', '[[1]]', '[[1],[1,2]]', '[[1],[null]]', '[[1,0],[1,0]]', '[[1,2,3],[4,5,7]]', '{"bands":[[1,1]]}',
    '[{"i":3,"j":1,"v":1}]', '[{"i":1,"j":0,"v":1}]', '[{"i":1,"j":5000001,"v":1}]', '[{"i":1,"j":2,"v":1}]']::jsonb[]) a;
SELECT left(pg_temp.fault(a), 60) FROM unnest('{"[[1e999],[1]]", "[[1e200],[1]]", "[[1e-150],[0]]"}'::jsonb[]) a;
SELECT pg_temp.fault('[[1],[2]]', y, lambda, options)
FROM (VALUES (NULL::float8[], '{1}'::float8[], '{}'::jsonb), ('{1,NULL}', '{1}', '{}'), ('{1,NaN}', '{1}', '{}'), ('{1e308,1e308}', '{1}', '{}'),
             ('{1,1}', '{1,1}', '{}'), ('{1,1}', '{1}', '{"ridge": -1}')) a (y, lambda, options);
SELECT miqp_solve('[[1]]', '{1}', '{1}', '{"ridge": 1}');
