-- One problem in the four forms. By hand: x = (2, 0) gives 4 - 8 + 1, and both on give -13/3 + 2.
SELECT form, s.objective::numeric, s.x[1]::numeric(9, 6) AS x1, s.x[2] AS x2, s.z, s.stats -> 'width' AS width
FROM (VALUES ('dense', '[[2,-1],[-1,2]]'::jsonb),
             ('entries', '[{"i":1,"j":1,"v":2},{"i":1,"j":2,"v":-1},{"i":2,"j":2,"v":2,"note":"x"}]'),
             ('columns', '{"i":[1,1,2],"j":[1,2,2],"v":[2,-1,2]}'),
             ('bands', '{"bands":[[2,2],[-1]]}'),
             ('lower triangle, with repeats', '{"i":[1,1,2,2,2],"j":[1,1,1,1,2],"v":[1,1,-3,2,2]}'),
             ('both triangles', '{"i":[1,1,2,2],"j":[1,2,1,2],"v":[2,-1,-1.00000000000001,2]}')) f (form, q),
     miqp_solve(q, '{-4,1}', '{1}') s;

-- A variable with lambda <= 0 is on, and its lambda counts.
SELECT objective, x, z FROM miqp_solve('{"bands":[[1,1,1,1]]}', '{0,0,-1,-4}', '{0,-2,3,3}');
SELECT * FROM miqp_solve('[]', '{}', '{1}');
SELECT objective, x, z, stats - 'work' - 'tolerance' AS stats FROM miqp_solve('[[4]]', '{0}', '{1}', NULL);
SELECT objective::numeric::float8, x FROM miqp_solve('[[1e-200]]', '{-1e-50}', '{1e99}');
SELECT objective::numeric FROM miqp_solve('[[2,-1],[-1,2]]', '{-4,1}', '{1}', '{"bound": 2, "max_pieces": 10}');

CREATE FUNCTION pg_temp.fault(q jsonb, c float8[] DEFAULT '{1,1}', lambda float8[] DEFAULT '{1}',
                              options jsonb DEFAULT '{}') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    PERFORM miqp_solve(q, c, lambda, options);
    RETURN 'solved';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN trim(concat(SQLSTATE, ' ', SQLERRM, '. ', detail));
END $$;
\pset format unaligned
\pset tuples_only on

-- Bad forms and entries.
SELECT q, pg_temp.fault(q) FROM unnest(ARRAY[
    NULL, 'null', '3', '[1,2]', '{}', '[[1,0]]', '[[1,0],[0]]', '[[1,0],{}]', '[[1,0],[0,null]]', '[[1,"0"],[0,1]]',
    '[[1,[0]],[0,1]]', '[[1,0.5],[0,1]]', '[[1,0],[0,0]]', '[[1,2],[2,1]]', '[[1,1],[1,1]]',
    '[{"i":1,"j":1}]', '[{"i":1,"j":1,"v":1},2]', '[{"i":0,"j":1,"v":1}]', '[{"i":1,"j":3,"v":1}]',
    '[{"i":1.5,"j":1,"v":1}]', '[{"i":1,"j":1,"v":1}]', '{"i":[1],"j":[1,2],"v":[1]}', '{"i":[1],"j":1,"v":[1]}',
    '{"i":[1],"j":[1],"v":[1],"n":2}', '{"i":[1,2,1,2],"j":[1,2,2,1],"v":[2,2,1,-1]}',
    '{"bands":[[1,1],[0,0]]}', '{"bands":[1,1]}', '{"bands":3}', '{"bands":[]}']::jsonb[]) q;
SELECT pg_temp.fault('[[1,0],[0,1e999]]');

-- Bad vectors and options, and answers that double precision cannot hold.
SELECT pg_temp.fault('[[1,0],[0,1]]', c, lambda, options)
FROM (VALUES (NULL::float8[], '{1}'::float8[], '{}'::jsonb), ('{1,NULL}', '{1}', '{}'), ('{1,NaN}', '{1}', '{}'),
             ('{{1},{1}}', '{1}', '{}'), ('{1,1}', NULL, '{}'), ('{1,1}', '{Infinity}', '{}'), ('{1,1}', '{1,1,1}', '{}'),
             ('{1,1}', '{1}', '{"bund": 1}'), ('{1,1}', '{1}', '{"bound": 0}'), ('{1,1}', '{1}', '{"max_pieces": 1.5}'),
             ('{1,1}', '{1}', '{"on_limit": "stop"}'), ('{1,1}', '{1}', '{"on_limit": true}'), ('{1,1}', '{1}', '{"gap": -1}'),
             ('{1,1}', '{1}', '{"max_work": 0}'), ('{1,1}', '{1}', '{"max_work": 2.5}')) a (c, lambda, options);
SELECT left(pg_temp.fault('[[1,0],[0,1]]', '{1e300,1}'), 42);

-- The Laplacian of a long path is singular, though rounding may leave its pivots positive.
SELECT left(pg_temp.fault(jsonb_build_object('bands', jsonb_build_array(
                0.1 || array_fill(0.2, '{9998}') || 0.1, array_fill(-0.1, '{9999}'))), array_fill(1, '{10000}')), 33);

-- Limits.
SELECT pg_temp.fault('[]', array_fill(0::float8, '{5000001}'));

-- A large band that is too wide for a proof still has a best point and a bound.
CREATE TEMP TABLE wide AS
SELECT jsonb_build_object('bands', jsonb_agg(array_fill(CASE k WHEN 0 THEN 10 ELSE 1.0 / k END, ARRAY[1001 - k]) ORDER BY k)) AS q,
       ARRAY(SELECT (i * i % 17 - 8)::float8 FROM generate_series(1, 1001) i) AS c
FROM generate_series(0, 61) k;
SELECT pg_temp.fault(q, c) FROM wide;
SELECT stats -> 'width', stats -> 'optimal', objective - (stats ->> 'lower_bound')::float8 BETWEEN 0 AND -objective / 100
FROM wide, miqp_solve(q, c, '{1}', '{"on_limit": "best", "max_work": 5e7}');

-- A small problem is proven at any width. With Q = I + 11', k variables with c = -3 cost k - 4.5 k / (k + 1),
-- which is least for one of them.
SELECT objective::numeric(9, 6), array_positions(z, true) <@ '{1,2,3}', cardinality(array_positions(z, true)), stats -> 'width', stats -> 'optimal'
FROM miqp_solve((SELECT jsonb_agg(jsonb_build_object('i', i, 'j', j, 'v', 1 + (i = j)::int))
                 FROM generate_series(1, 70) i, generate_series(i, 70) j), '{-3,-3,-3}'::float8[] || array_fill(-1::float8, '{67}'), '{1}');

-- A search that is cut short: heavy smoothing of a signal that is mostly 0.
CREATE TEMP TABLE smooth AS
SELECT jsonb_build_object('bands', jsonb_build_array(
           array_fill(601, '{300}'), array_fill(-400, '{299}'), array_fill(100, '{298}'))) AS q,
       ARRAY(SELECT (i * i % 17 - 8) / 4.0 - 3 * (i % 100 < 30)::int FROM generate_series(1, 300) i)::float8[] AS c;
SELECT options, regexp_replace(pg_temp.fault(q, c, '{1}', options), '-?\d+\.\d+|(?<=gap of )\d+', 'N', 'g')
FROM smooth, unnest('{"{\"max_work\": 1000}", "{\"max_pieces\": 2}"}'::jsonb[]) options;
SELECT options, s.stats -> 'optimal',
       (s.stats ->> 'lower_bound')::float8 <= exact.objective + 1e-9 AND exact.objective <= s.objective + 1e-9 AS enclosed,
       s.objective - (s.stats ->> 'lower_bound')::float8 <= coalesce((options ->> 'gap')::float8, 'Infinity') AS within_gap
FROM smooth, miqp_solve(q, c, '{1}') exact,
     (VALUES ('{"on_limit": "error", "gap": 0}'::jsonb), ('{"on_limit": "best"}'), ('{"on_limit": "best", "max_work": 1}'),
             ('{"on_limit": "best", "max_work": 300000}'), ('{"on_limit": "best", "max_pieces": 2}'), ('{"gap": 100}')) o (options),
     miqp_solve(q, c, '{1}', options) s;

-- The error says how far the search came, and names the ways out.
SELECT miqp_solve('[[2,-1],[-1,2]]', '{-4,1}', '{1}', '{"max_work": 1}');

-- An offset in the readings moves no change point. Variables 1 to 300 are levels, and the others jumps.
CREATE TEMP TABLE steps AS
WITH squares (weight, variables, factors) AS (
    SELECT 1, ARRAY[i], '{1}'::int[] FROM generate_series(1, 300) i
    UNION ALL SELECT 1e6, ARRAY[i, i - 1, 299 + i], '{1,-1,-1}' FROM generate_series(2, 300) i)
SELECT jsonb_agg(jsonb_build_object('i', i, 'j', j, 'v', 2 * weight * a * b)) AS q
FROM squares, unnest(variables, factors) l (i, a), unnest(variables, factors) r (j, b);
SELECT base, stats -> 'optimal', array_positions(z[301:], true), round((x[1] - base)::numeric, 3),
       (stats ->> 'tolerance')::float8 BETWEEN 1e-12 AND 1e-3
FROM steps, unnest('{0,1e3,1e6,1e9,1e12}'::float8[]) base,
     miqp_solve(q, ARRAY(SELECT -2 * (base + 5 * (i / 101 % 2) + (i * i % 17 - 8) / 8.0) FROM generate_series(1, 300) i)
                   || array_fill(0::float8, '{299}'), array_fill(0, '{300}') || array_fill(14, '{299}'));

-- Two columns that are equal to 11 digits gain 1/4 together, at x = 2^17 and -2^17. That is within
-- rounding of what they cost, so there is no proof: the point comes with a bound, and a warning unless that will do.
CREATE TEMP TABLE twins AS
SELECT jsonb_build_array(jsonb_build_array(1, 1 - 2::numeric(40, 36) ^ -36), jsonb_build_array(1 - 2::numeric(40, 36) ^ -36, 1)) AS q,
       ARRAY[-(2 ^ -19), 2 ^ -19] AS c;
SELECT options, stats -> 'optimal', (stats ->> 'lower_bound')::float8 BETWEEN -0.01 AND -2e-7, abs(objective) < 1e-6
FROM twins, unnest('{"{}", "{\"gap\": 1e-9}", "{\"on_limit\": \"best\"}", "{\"gap\": 0.01}"}'::jsonb[]) options, miqp_solve(q, c, '{0.1249999}', options);
-- Where the choice is clear, they are proven.
SELECT stats -> 'optimal', objective::numeric(9, 6), x FROM twins, miqp_solve(q, c, '{0.001}');
